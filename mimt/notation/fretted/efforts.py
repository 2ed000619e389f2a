"""How hard each way of playing a chord is, and each move from one chord to the next.

Overtones and other players' notes would send the hand all over the neck, so a doubtful note may
be left out of its chord, at a price that grows with the note's confidence.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from math import log

import numpy as np

from mimt.notation.fretted.grips import FULL_CHORD, LAST_FRET, Grips, grips_of
from mimt.notation.fretted.tunings import Strings
from mimt.notation.rhythm.placed import Placed, PlacedChord

# Costs, in units of a comfortable shift of position.
SHIFT, PER_FRET_MOVED, PER_STRING_CROSSED, SAME_NOTE_ON_NEW_STRING = 0.5, 0.2, 0.08, 0.5
# A note that rang this far into the next was on another string, as in a picked chord.
RINGING_SECONDS, CUT_SHORT = 0.15, 1.0
# Given this many seconds, a shift costs half as much.
SHIFT_SECONDS = 0.7
# However much time there is: a repeated note or chord that changes strings; a slide or hammer-on
# that does; a bend, a slide or vibrato on an open string.
REPEAT_MOVED, LINK_BROKEN, NEEDS_A_FINGER = 10.0, 20.0, 20.0
# The cost of leaving out a note, per unit of -log(1 - confidence). A certain note always stays.
OMISSION, CERTAIN = 1.0, 0.99
# In a full chord, the octave of a lower note may be its overtone, and is hardly missed.
DOUBLED_SHARE = 0.5
LEFT_OUT = -1
_LINKS = frozenset(("slide", "hammer-on", "pull-off"))
_FINGERED = frozenset(("slide", "vibrato"))


@dataclass(frozen=True, eq=False)
class Step:
    """A chord, and its grips. A note that a grip leaves out is on the string `LEFT_OUT`.

    `fixed` has the string that the user chose for each note, and `rows` each grip's strings.
    """

    chord: PlacedChord
    pitches: tuple[int, ...]
    fixed: tuple[int | None, ...]
    grips: Grips
    rows: list[tuple[int, ...]]
    middles: np.ndarray
    is_open: np.ndarray


def step_of(chord: PlacedChord, strings: Strings, keeps_strings: bool) -> Step | None:
    """Return the ways to play as much of the chord as one hand can hold, if it can hold any."""
    fixed = {note: _fixed_string(note, strings) if keeps_strings else None for note in chord}

    def grips(notes: Sequence[Placed]) -> Grips | None:
        return grips_of(tuple(n.pitch for n in notes), strings, tuple(fixed[n] for n in notes))

    if not (chord := _playable(chord, grips, fixed)):
        return None
    positions, rows, costs, middles = [], [], [], []
    pitches = tuple(note.pitch for note in chord)
    sureness = [1.0 if fixed[note] is not None else note.note.confidence for note in chord]
    for kept, price in _selections(pitches, sureness):
        if found := grips([chord[index] for index in kept]):
            rows.append(np.full((len(found.costs), len(chord)), LEFT_OUT))
            rows[-1][:, kept] = found.strings
            positions.append(found.positions)
            costs.append(found.costs + price)
            middles.append(found.strings.mean(axis=1))
    every = Grips(*map(np.concatenate, (positions, rows, costs)))
    is_open = (np.array(strings)[every.strings] == pitches) & (every.strings != LEFT_OUT)
    for index, note in enumerate(chord):
        if note.note.bend or not _FINGERED.isdisjoint(note.note.marks):
            every.costs[:] += NEEDS_A_FINGER * is_open[:, index]
    listed = list(map(tuple, every.strings.tolist()))
    pins = tuple(fixed[note] for note in chord)
    return Step(chord, pitches, pins, every, listed, np.hstack(middles), is_open)


def _fixed_string(note: Placed, strings: Strings) -> int | None:
    """Return the user's string, counted from the lowest, if the note can be played on it."""
    line = note.note.string
    if line is None or not 1 <= line <= len(strings):
        return None
    return len(strings) - line if 0 <= note.pitch - strings[-line] <= LAST_FRET else None


def _playable(
    chord: PlacedChord,
    grips: Callable[[Sequence[Placed]], Grips | None],
    fixed: dict[Placed, int | None],
) -> PlacedChord:
    """Keep the notes on the user's strings first, and then as much of the sound as can be."""
    if not chord or grips(chord):
        return chord

    def worth(notes: Sequence[Placed]) -> tuple[int, float]:
        sound = sum(n.note.confidence * n.note.velocity for n in notes)
        return sum(fixed[n] is not None for n in notes), sound

    def gathered(order: Sequence[Placed]) -> PlacedChord:
        kept: PlacedChord = ()
        for note in order:
            tried = tuple(each for each in chord if each in kept or each is note)
            kept = tried if grips(tried) else kept
        return kept

    surest = sorted(chord, key=lambda note: worth([note]), reverse=True)
    first = gathered(surest)
    # One loud stray note far up the neck can shut out several strings of the true chord.
    others = (gathered(sorted(surest, key=lambda note: note is stray)) for stray in first)
    return max([first, *others], key=worth)


def _selections(
    pitches: Sequence[int], sureness: Sequence[float]
) -> Iterator[tuple[list[int], float]]:
    """Yield the notes to keep and the price: all, or all but the least sure, top or doubled."""
    everything = range(len(sureness))
    top = len(sureness) - 1
    weakest = min(everything, key=sureness.__getitem__)
    is_full = len(pitches) >= FULL_CHORD
    doubled = [(i,) for i in everything if is_full and pitches[i] - 12 in pitches]
    for dropped in dict.fromkeys([(), (weakest,), (top,), (top - 1, top), *doubled]):
        if len(dropped) < len(sureness) and all(sureness[index] < CERTAIN for index in dropped):
            price = -OMISSION * sum(log(1 - sureness[index]) for index in dropped)
            price *= DOUBLED_SHARE if dropped in doubled else 1
            yield [index for index in everything if index not in dropped], price


def move_efforts(last: Step, this: Step) -> np.ndarray:
    """Return the cost of going from each grip of one chord to each grip of the next."""
    old, new = last.grips.strings, this.grips.strings
    frets = np.abs(last.grips.positions[:, None] - this.grips.positions)
    crossed = np.abs(last.middles[:, None] - this.middles)
    effort = SHIFT * (frets > 0) + PER_FRET_MOVED * frets + PER_STRING_CROSSED * crossed
    moved = np.zeros_like(effort)
    for index, pitch in enumerate(this.pitches):
        if pitch in last.pitches:
            before, after = old[:, last.pitches.index(pitch), None], new[:, index]
            moved += (before != after) & (before != LEFT_OUT) & (after != LEFT_OUT)
    effort += SAME_NOTE_ON_NEW_STRING * moved
    for index, note in enumerate(last.chord):
        if note.note.offset > this.chord[0].note.onset + RINGING_SECONDS:
            is_cut = (old[:, index, None, None] == new).any(axis=2)
            effort += CUT_SHORT * is_cut * (old[:, index, None] != LEFT_OUT)
    seconds = max(this.chord[0].note.onset - last.chord[0].note.onset, 0)
    effort /= 1 + seconds / SHIFT_SECONDS
    if last.pitches == this.pitches:
        effort += REPEAT_MOVED * moved
    for index, note in enumerate(this.chord):
        if not _LINKS.isdisjoint(note.note.marks):
            effort += _link_effort(last, this, index)
    return effort


def _link_effort(last: Step, this: Step, index: int) -> np.ndarray:
    """A linked note comes from the note at its place in a like chord, or else from the nearest."""
    source = index
    if len(last.chord) != len(this.chord):
        source = int(np.abs(np.array(last.pitches) - this.pitches[index]).argmin())
    effort = LINK_BROKEN * (last.grips.strings[:, source, None] != this.grips.strings[:, index])
    if "slide" in this.chord[index].note.marks:
        effort += NEEDS_A_FINGER * last.is_open[:, source, None]
    return effort
