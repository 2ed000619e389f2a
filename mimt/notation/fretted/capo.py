"""Whether a guitarist would put on a capo, and where."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from mimt.notation.fretted.grips import grips_of
from mimt.notation.fretted.tunings import Strings
from mimt.notation.rhythm.placed import PlacedChord

# A capo is for strummed chords: it must save this much per chord, on average, to be worth it.
CAPO_GAIN, MAX_CHOSEN_CAPO, MIN_STRUMMED_SHARE, UNPLAYABLE = 0.45, 7, 0.3, 3.0


def choose_capo(chords: Sequence[PlacedChord], strings: Strings) -> int:
    """Return the fret of a capo that turns a part's barre chords into open ones, or 0."""
    counts = Counter(tuple(note.pitch for note in chord) for chord in chords if len(chord) >= 4)
    if counts.total() < MIN_STRUMMED_SHARE * len(chords) or not counts:
        return 0
    lowest = min(chord[0].pitch for chord in chords)
    usual, weights = zip(*counts.most_common(24), strict=True)

    def effort(capo: int) -> float:
        found = (grips_of(pitches, tuple(s + capo for s in strings)) for pitches in usual)
        easiest = [grips.costs[0] if grips else UNPLAYABLE for grips in found]
        return float(np.average(easiest, weights=weights)) + CAPO_GAIN * (capo > 0)

    return min(range(max(0, min(MAX_CHOSEN_CAPO, lowest - min(strings))) + 1), key=effort)
