"""Find strings and frets: the easiest path of hand positions through a part.

Overtones and other players' notes would send the hand all over the neck, so the search may leave
a doubtful note out of its chord, at a price that grows with the note's confidence.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from math import log

import numpy as np

from mimt.music.viterbi import cheapest_path
from mimt.notation.fretted.grips import LAST_FRET, Grips, grips_of
from mimt.notation.fretted.tunings import Strings
from mimt.notation.rhythm.durations import PlacedChord
from mimt.notation.rhythm.quantise import Placed
from mimt.notation.score import Fret

# Costs, in units of a comfortable shift of position.
SHIFT, PER_FRET_MOVED, PER_STRING_CROSSED, SAME_NOTE_ON_NEW_STRING = 0.5, 0.2, 0.08, 0.5
# A note that rang this far into the next was on another string, as in a picked chord.
RINGING_SECONDS, CUT_SHORT = 0.15, 1.0
# Given this many seconds, a shift costs half as much.
SHIFT_SECONDS = 0.7
# The cost of leaving out a note, per unit of -log(1 - confidence). A certain note always stays.
OMISSION, CERTAIN = 1.0, 0.99
# A capo is for strummed chords: it must save this much per chord, on average, to be worth it.
CAPO_GAIN, MAX_CHOSEN_CAPO, MIN_STRUMMED_SHARE, UNPLAYABLE = 0.45, 7, 0.3, 3.0
_LEFT_OUT = -1
# The web app fingers a part again after each correction, which leaves most chords as they were.
_REMEMBERED_CHORDS = 4096


@dataclass(frozen=True, eq=False)
class _Step:
    """A chord, and its grips. A note that a grip leaves out is on the string `_LEFT_OUT`."""

    chord: PlacedChord
    grips: Grips
    middles: np.ndarray


def finger(chords: Sequence[PlacedChord], strings: Strings, capo: int = 0) -> dict[Placed, Fret]:
    """Return where each note is played, but for those that are left out of their chord."""
    strings = tuple(string + capo for string in strings)
    highest = max(strings) + LAST_FRET - capo
    playable = (_playable([n for n in chord if n.pitch <= highest], strings) for chord in chords)
    steps = [_step(chord, strings) for chord in playable if chord]
    path = cheapest_path((step.grips.costs for step in steps), (_move(*p) for p in pairwise(steps)))
    return {
        note: Fret(len(strings) - string, note.pitch - strings[string])
        for step, choice in zip(steps, path, strict=True)
        for note, string in zip(step.chord, step.grips.strings[choice].tolist(), strict=True)
        if string != _LEFT_OUT
    }


def choose_capo(chords: Sequence[PlacedChord], strings: Strings) -> int:
    """Return the fret of a capo that turns a part's barre chords into open ones, or 0."""
    counts = Counter(_pitches(chord) for chord in chords if len(chord) >= 4)
    if counts.total() < MIN_STRUMMED_SHARE * len(chords) or not counts:
        return 0
    lowest = min(chord[0].pitch for chord in chords)
    usual, weights = zip(*counts.most_common(24), strict=True)

    def effort(capo: int) -> float:
        found = (grips_of(pitches, tuple(s + capo for s in strings)) for pitches in usual)
        easiest = [grips.costs[0] if grips else UNPLAYABLE for grips in found]
        return float(np.average(easiest, weights=weights)) + CAPO_GAIN * (capo > 0)

    return min(range(max(0, min(MAX_CHOSEN_CAPO, lowest - min(strings))) + 1), key=effort)


def _pitches(notes: Sequence[Placed]) -> tuple[int, ...]:
    return tuple(sorted(note.pitch for note in notes))


def _playable(notes: Sequence[Placed], strings: Strings) -> PlacedChord:
    """Return as much of the chord as one hand can hold, the surest notes first."""
    if not notes or grips_of(_pitches(notes), strings):
        return tuple(notes)
    kept: list[Placed] = []
    for note in sorted(notes, key=lambda note: -note.note.confidence * note.note.velocity):
        if grips_of(_pitches((*kept, note)), strings):
            kept.append(note)
    return tuple(note for note in notes if note in kept)


@lru_cache(maxsize=_REMEMBERED_CHORDS)
def _step(chord: PlacedChord, strings: Strings) -> _Step:
    positions, rows, costs, middles = [], [], [], []
    for kept, price in _selections(chord):
        if grips := grips_of(tuple(chord[index].pitch for index in kept), strings):
            rows.append(np.full((len(grips.costs), len(chord)), _LEFT_OUT))
            rows[-1][:, kept] = grips.strings
            positions.append(grips.positions)
            costs.append(grips.costs + price)
            middles.append(grips.strings.mean(axis=1))
    return _Step(chord, Grips(*map(np.concatenate, (positions, rows, costs))), np.hstack(middles))


def _selections(chord: PlacedChord) -> Iterator[tuple[list[int], float]]:
    """Yield the notes to keep and the price: all, all but the least sure, all but the highest."""
    everything = range(len(chord))
    sureness = [placed.note.confidence for placed in chord]
    top = len(chord) - 1
    weakest = min(everything, key=sureness.__getitem__)
    for dropped in dict.fromkeys([(), (weakest,), (top,), (top - 1, top)]):
        if len(dropped) < len(chord) and all(sureness[index] < CERTAIN for index in dropped):
            price = -OMISSION * sum(log(1 - sureness[index]) for index in dropped)
            yield [index for index in everything if index not in dropped], price


@lru_cache(maxsize=_REMEMBERED_CHORDS)
def _move(last: _Step, this: _Step) -> np.ndarray:
    frets = np.abs(last.grips.positions[:, None] - this.grips.positions)
    crossed = np.abs(last.middles[:, None] - this.middles)
    effort = SHIFT * (frets > 0) + PER_FRET_MOVED * frets + PER_STRING_CROSSED * crossed
    earlier = {note.pitch: index for index, note in enumerate(last.chord)}
    for index, note in enumerate(this.chord):
        if note.pitch in earlier:
            old, new = (
                last.grips.strings[:, earlier[note.pitch], None],
                this.grips.strings[:, index],
            )
            is_moved = (old != new) & (old != _LEFT_OUT) & (new != _LEFT_OUT)
            effort = effort + SAME_NOTE_ON_NEW_STRING * is_moved
    for index, note in enumerate(last.chord):
        if note.note.offset > this.chord[0].note.onset + RINGING_SECONDS:
            is_cut = (last.grips.strings[:, index, None, None] == this.grips.strings).any(axis=2)
            effort = effort + CUT_SHORT * is_cut * (last.grips.strings[:, index, None] != _LEFT_OUT)
    seconds = max(this.chord[0].note.onset - last.chord[0].note.onset, 0)
    return effort / (1 + seconds / SHIFT_SECONDS)
