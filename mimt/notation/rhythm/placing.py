"""From the notes that were played to notes on the grid, with their grace notes beside them."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mimt.music.transcription import Note, Part
from mimt.notation.rhythm.grid import TICKS, TickGrid
from mimt.notation.rhythm.pins import is_pinned, pinned_length, pinned_tick
from mimt.notation.rhythm.placed import Placed
from mimt.notation.rhythm.quantise import quantise

# A grace note that no note follows within this time is an ordinary note.
MAX_GRACE_SECONDS = 0.4
# A grace note leads to the nearest pitch among the notes that are struck within this time.
CHORD_SECONDS = 0.05


def place_notes(
    parts: Sequence[Part], grid: TickGrid, *, swing: bool = False
) -> list[list[Placed]]:
    """Return each part's notes in order of tick and pitch. No part may be empty."""
    graces = [_graces(part.notes) for part in parts]
    mains = [_without(part, found) for part, found in zip(parts, graces, strict=True)]
    free = [part for part in mains if not all(map(is_pinned, part.notes))]
    searched = dict(zip(map(id, free), quantise(free, grid, swing=swing), strict=True))
    placed = []
    for part, found in zip(mains, graces, strict=True):
        ticks = [(tick, note) for tick, note in searched.get(id(part), ()) if not is_pinned(note)]
        pins = [(pinned_tick(note, grid), note) for note in part.notes if is_pinned(note)]
        placed.append(_placed([*pins, *ticks], found, grid))
    return placed


def _graces(notes: Sequence[Note]) -> dict[Note, list[Note]]:
    """Return the grace notes by the note that they lead to."""
    marked = [note for note in notes if "grace" in note.marks]
    found: dict[Note, list[Note]] = {}
    mains = sorted((n for n in notes if marked and "grace" not in n.marks), key=lambda n: n.onset)
    onsets = [note.onset for note in mains]
    for grace in marked:
        first = bisect_left(onsets, grace.onset)
        if first < len(mains) and onsets[first] - grace.onset <= MAX_GRACE_SECONDS:
            chord = mains[first : bisect_left(onsets, onsets[first] + CHORD_SECONDS)]
            main = min(chord, key=lambda note: abs(note.pitch - grace.pitch))
            found.setdefault(main, []).append(grace)
    return found


def _without(part: Part, graces: dict[Note, list[Note]]) -> Part:
    gone = {id(grace) for found in graces.values() for grace in found}
    return replace(part, notes=tuple(note for note in part.notes if id(note) not in gone))


def _placed(
    ticks: Sequence[tuple[int, Note]], graces: dict[Note, list[Note]], grid: TickGrid
) -> list[Placed]:
    """Twins on one tick become one: the first of them, for as long as either lasts.

    Those that the user has given different lengths stay, as a unison.
    """
    twins: dict[tuple[int, int], list[Note]] = {}
    for tick, note in ticks:
        twins.setdefault((tick, note.pitch), []).append(note)
    order = sorted(twins)
    offsets = np.array([max(note.offset for note in twins[key]) for key in order])
    placed = []
    for key, release in zip(order, (TICKS * grid.beats_at(offsets)).tolist(), strict=True):
        tick, notes = key[0], twins[key]
        before = [grace for note in notes if graces for grace in graces.get(note, ())]
        small = tuple(Placed(at, at + 1, g) for at, g in enumerate(before, tick - len(before)))
        fixed = {pinned_length(note, tick, grid): note for note in reversed(notes)}
        for length in sorted(filter(None, fixed)) or [0]:
            end = tick + length if length else max(release, tick + 1)
            note = fixed[length] if length else notes[0]
            placed.append(Placed(tick, end, note, length=length or None, graces=small))
            small = ()
    return placed
