"""Let each passage borrow the evidence for its bar lines from the places where it returns."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from mimt.rhythm.features.beat_table import BeatTable
from mimt.rhythm.features.frames import Array

# A return is alike for this many beats, and no further off than the longest of songs.
_PASSAGE_BEATS, _FARTHEST_BEATS = 24, 1024
# The mean correlation of a return's beats, and how many of the best returns count.
_MIN_LIKENESS, _RETURNS = 0.3, 3
# Where a song's returns are nearly exact, a passage that is much less alike is another one.
_AS_ALIKE = 0.75
_BEATS_AT_ONCE = 256


def with_returns(gains: Array, table: BeatTable) -> Array:
    """Return each beat's mean gain with the same beat of its passage's other returns."""
    count = len(gains)
    lags = np.arange(_PASSAGE_BEATS, min(count - _PASSAGE_BEATS, _FARTHEST_BEATS))
    if len(lags) < _RETURNS:
        return gains
    drums, figure, pitches = (pattern - pattern.mean(axis=0) for pattern in table.patterns())
    # A drum beat fits half a bar off as well, and only the pitches tell sections apart.
    rows = np.hstack([0.5 * drums, 0.5 * figure, pitches], dtype=np.float32)
    rows /= np.linalg.norm(rows, axis=1, keepdims=True) + 1e-6
    both_ways = np.zeros((2, len(lags), count), np.float32)
    for row, lag in enumerate(lags):
        alike = uniform_filter1d(np.einsum("ij,ij->i", rows[lag:], rows[:-lag]), _PASSAGE_BEATS)
        both_ways[0, row, :-lag] = both_ways[1, row, lag:] = alike
    likeness, steps = both_ways.reshape(-1, count), np.concatenate([lags, -lags])
    # Some beats at a time, as sorting takes three times the memory of what is sorted.
    pieces = np.array_split(likeness, -(-count // _BEATS_AT_ONCE), axis=1)
    best = np.hstack([np.argpartition(-p, _RETURNS, axis=0)[:_RETURNS].copy() for p in pieces])
    least = max(_MIN_LIKENESS, _AS_ALIKE * float(np.median(likeness.max(axis=0))))
    counts = np.take_along_axis(likeness, best, axis=0) > least
    theirs = gains.take(np.arange(count) + steps[best], mode="clip")
    return (gains + np.sum(counts * theirs, axis=0)) / (1 + counts.sum(axis=0))
