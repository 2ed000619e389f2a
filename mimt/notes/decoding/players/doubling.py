"""A low, distorted riff that doubles the bass is mostly heard as the bass's second harmonic."""

import numpy as np
from numpy.typing import NDArray

from mimt.music.instruments import INSTRUMENTS
from mimt.notes.network.heads import FAMILIES

Candidates = NDArray[np.void]

_GUITAR = FAMILIES.index("guitar")
_SAME_STROKE_SECONDS = 0.04
_REST_SECONDS = 0.06
# The guitarist is one who plays such riffs: this share of the notes is on the lowest frets.
_LOW_PITCH, _MIN_LOW_SHARE = 45, 0.3
_MIN_CONFIDENCE, _MIN_VOTE = 0.1, 0.1


def with_doubled_riffs(guitar: Candidates, bass: Candidates, heard: Candidates) -> Candidates:
    """Where the guitar has no note, give it what was `heard` an octave above the bass."""
    if (guitar["pitch"] <= _LOW_PITCH).mean() < _MIN_LOW_SHARE:
        return guitar
    maybe = heard[
        (heard["confidence"] > _MIN_CONFIDENCE)
        & (heard["families"][:, _GUITAR] > _MIN_VOTE)
        & (heard["pitch"] >= INSTRUMENTS["guitar"].lowest)
    ]
    is_doubled = np.zeros(len(maybe), bool)
    for pitch in np.unique(bass["pitch"]):
        own = maybe["pitch"] == pitch + 12
        is_doubled[own] = _is_near(
            maybe["time"][own], bass["time"][bass["pitch"] == pitch], _SAME_STROKE_SECONDS
        )
    added = maybe[is_doubled & ~_is_near(maybe["time"], guitar["time"], _REST_SECONDS)]
    both = np.concatenate([guitar, added])
    return both[np.lexsort((both["pitch"], both["time"]))]


def _is_near(times: np.ndarray, others: np.ndarray, seconds: float) -> NDArray[np.bool_]:
    return others.searchsorted(times + seconds) > others.searchsorted(times - seconds)
