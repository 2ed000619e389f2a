"""The moments at which anything is struck, and how well a row of times meets them."""

import numpy as np

from mimt.rhythm.features.frames import Array
from mimt.rhythm.features.note_table import NoteTable

# Notes that start closer together than this are one attack.
_TOGETHER_SECONDS = 0.05
# A good player, the detector and the tracker together stay this near the beat.
ON_TIME_SECONDS = 0.035


def attack_times(notes: NoteTable) -> Array:
    onsets = notes["onset"]
    chord = np.cumsum(np.diff(onsets, prepend=-np.inf) > _TOGETHER_SECONDS) - 1
    return np.bincount(chord, onsets) / np.bincount(chord)


def distances(times: Array, others: Array) -> Array:
    """Return how far each time is from the nearest of the rising `others`."""
    return np.abs(times - others[np.searchsorted((others[1:] + others[:-1]) / 2, times)])


def subdivided(beats: Array, parts: int) -> Array:
    counts = np.arange(len(beats))
    return np.interp(np.arange(counts[-1] * parts + 1) / parts, counts, beats)


def share_in_time(attacks: Array, beats: Array, divisions: tuple[int, ...]) -> float:
    """Return the share of the attacks that lie on the best of these divisions of the beat."""
    misses = (distances(attacks, subdivided(beats, parts)) for parts in divisions)
    return max(float(np.mean(miss < 0.7 * ON_TIME_SECONDS)) for miss in misses)
