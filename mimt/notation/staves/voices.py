"""Give a second voice to notes that are held while others move on the same staff.

Only an outer note can be held, and no further than the bar line. Notes that merely ring into
each other under the pedal stay in one voice, each written up to the next.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby

from mimt.notation.rhythm.durations import WrittenChord, write_durations
from mimt.notation.rhythm.grid import TICKS, GridBar, TickGrid
from mimt.notation.rhythm.placed import PlacedChord, release_of
from mimt.notation.score import StemDirection

# A note is held through another if it outlasts this share of it; less is ordinary legato.
OVERLAP_SHARE = 0.6
# A second voice costs the reader something: its notes must fill this share of the bar.
MIN_BAR_SHARE = 0.45


@dataclass(frozen=True)
class Line:
    """One voice through the whole piece, with its stem direction in the bars that need one."""

    chords: Sequence[WrittenChord]
    stems: dict[int, StemDirection] = field(default_factory=dict)
    shows_rests: bool = True
    fills_pickup: bool = True


@dataclass(frozen=True)
class _Hold:
    notes: PlacedChord
    end: int
    limit: int


def split_voices(chords: Sequence[PlacedChord], grid: TickGrid) -> list[Line]:
    """Return the moving voice and, if any note is held, the voice of the held notes."""
    holds: list[_Hold] = []
    held_stems: dict[int, StemDirection] = {}
    moving_stems: dict[int, StemDirection] = {}
    for index, run in groupby(chords, key=lambda chord: grid.bar_index(chord[0].tick)):
        bar, members = grid.bars[index], list(run)
        above, below = (_find_holds(members, bar, side) for side in (1, -1))
        best = max(below, above, key=_length)
        if _length(best) >= MIN_BAR_SHARE * bar.shape.ticks:
            holds += best
            held_stems[index] = "up" if best is above else "down"
            moving_stems[index] = "down" if best is above else "up"

    held = {note for hold in holds for note in hold.notes}
    moving = [rest for chord in chords if (rest := tuple(n for n in chord if n not in held))]
    lines = [Line(write_durations(moving, grid), moving_stems)]
    if holds:
        following = [hold.notes[0].tick for hold in holds[1:]] + [grid.bars[-1].end]
        limits = [min(hold.limit, tick) for hold, tick in zip(holds, following, strict=True)]
        written = write_durations([hold.notes for hold in holds], grid, limits=limits)
        lines.append(Line(written, held_stems, shows_rests=False, fills_pickup=False))
    return lines


def _length(holds: list[_Hold]) -> int:
    return sum(hold.end - hold.notes[0].tick for hold in holds)


def _find_holds(chords: list[PlacedChord], bar: GridBar, side: int) -> list[_Hold]:
    """Return one bar's held notes above the moving ones (side 1) or below them (side -1)."""
    ticks = [chord[0].tick for chord in chords] + [bar.end]
    step = TICKS // (3 if bar.shape.is_compound else 2)  # a voice enters on a plain division
    holds: list[_Hold] = []
    for index, chord in enumerate(chords):
        if (holds and ticks[index] < holds[-1].end) or ticks[index] % step:
            continue
        from_outside = chord[::-side]
        outer = from_outside[0]
        crossing = (
            later
            for later in range(index + 1, len(chords))
            if any(side * (note.pitch - outer.pitch) >= 0 for note in chords[later])
        )
        stop = next(crossing, len(chords))
        covered = [
            later
            for later in range(index + 1, stop)
            if outer.release >= ticks[later] + OVERLAP_SHARE * (ticks[later + 1] - ticks[later])
        ]
        if not covered or ticks[covered[-1] + 1] - ticks[index] < TICKS:
            continue
        end = ticks[covered[-1] + 1]
        inner = max(side * note.pitch for later in covered for note in chords[later])
        notes = [outer]
        for note in from_outside[1:]:
            if side * note.pitch <= inner or note.release < (ticks[covered[-1]] + end) / 2:
                break
            notes.append(note)
        # Under the pedal, moving notes ring on as long as the held one.
        movers = [from_outside[len(notes) :], *(chords[later] for later in covered)]
        *early, last = filter(None, movers)
        if all(release_of(mover) < (ticks[covered[-1]] + end) / 2 for mover in early or [last]):
            holds.append(_Hold(tuple(notes[::-side]), end, ticks[stop]))
    return holds
