"""Find the line in a part that plays one note at a time, where more than one was heard."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from mimt.music.viterbi import cheapest_path
from mimt.notation.rhythm.placed import Placed, PlacedChord

# In log odds per semitone. A leap of an octave outweighs a note that is three times as prominent.
LEAP = 0.1
# Notes this sure were really played together. Octaves and seconds are usually ghosts.
SURE, SURE_OF_SUSPECTS = 0.9, 0.995


def main_line(chords: Sequence[PlacedChord], *, double_stops: bool = False) -> list[PlacedChord]:
    """Keep each chord's note that is the clearest, and lies best between its neighbours."""
    pitches = [np.array([note.pitch for note in chord]) for chord in chords]
    path = cheapest_path(
        (-np.log([_prominence(note) for note in chord]) for chord in chords),
        (LEAP * np.abs(last[:, None] - this) for last, this in pairwise(pitches)),
    )
    return [
        chord if double_stops and _is_sure(chord) else (chord[choice],)
        for chord, choice in zip(chords, path, strict=True)
    ]


def _is_sure(chord: PlacedChord) -> bool:
    if sum(each.note.string is not None for each in chord) > 1:
        return True
    suspect = any(b.pitch - a.pitch in (1, 2, 12, 24) for a, b in pairwise(chord))
    return min(each.note.confidence for each in chord) >= (SURE_OF_SUSPECTS if suspect else SURE)


def _prominence(placed: Placed) -> float:
    note = placed.note
    if note.string is not None:  # the user has put it in the tablature
        return 1e9
    return max(note.confidence**2 * note.velocity * (note.offset - note.onset), 1e-9)
