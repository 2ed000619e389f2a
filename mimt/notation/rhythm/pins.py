"""The places and lengths that a user has fixed, which no search may change."""

import numpy as np

from mimt.music.transcription import Note
from mimt.notation.rhythm.grid import TICKS, TickGrid

# The divisions of a beat that can be written, the plainest first.
SIMPLE, COMPOUND = (1, 2, 4, 3, 8, 6, 5, 16, 12, 24), (1, 3, 6, 2, 12, 9, 18, 24)
# Times are stored rounded, so a pin lies up to this many ticks from its slot.
ROUNDING = 2.0
# A pin on no slot, as after the beats were changed, goes to the nearest of so many divisions.
PLAINEST = 4


def is_pinned(note: Note) -> bool:
    return note.written_onset is not None or note.written_beats is not None


def pinned_tick(note: Note, grid: TickGrid) -> int:
    seconds = note.onset if note.written_onset is None else note.written_onset
    tick = _slot(TICKS * float(grid.beats_at(np.array(seconds))), grid)
    return min(tick, grid.bars[-1].end - TICKS)


def pinned_length(note: Note, tick: int, grid: TickGrid) -> int | None:
    """Return the ticks that a note which starts on `tick` is written for, if that is fixed."""
    if note.written_beats is None:
        return None
    end = _slot(tick + TICKS * note.written_beats, grid)
    if end <= tick:
        end = tick - tick % (TICKS // 24) + TICKS // 24
    return min(end, grid.bars[-1].end) - tick


def _slot(tick: float, grid: TickGrid) -> int:
    divisions = COMPOUND if grid.bar_at(tick).shape.is_compound else SIMPLE
    slots = []
    for division in divisions:
        slots.append(round(tick * division / TICKS) * (TICKS // division))
        if abs(slots[-1] - tick) <= ROUNDING:
            return slots[-1]
    return min(slots[:PLAINEST], key=lambda slot: abs(slot - tick))
