"""Bowed and blown notes can swell in with no attack: their sustain speaks for them."""

import numpy as np
from numpy.typing import NDArray

from mimt.notes.envelopes import LOWEST_PITCH
from mimt.notes.hearing import SURE, Hearing

_SOUNDING = 0.5
_MIN_MEAN_SUSTAIN = 0.8
_MIN_SECONDS = 0.4
_ONSET_SECONDS = 0.2  # how far from the start of a sustain its onset may lie


def are_swells(hearing: Hearing, min_confidence: float) -> NDArray[np.bool_]:
    """Return which candidates best start a long, sure sustain that has no likely onset."""
    candidates = hearing.candidates
    swells = np.zeros(len(candidates), bool)
    times, confidences = candidates["time"], candidates["confidence"]
    for pitch in np.unique(candidates["pitch"]):
        own = np.flatnonzero(candidates["pitch"] == pitch)
        own_times = times[own]
        curve = hearing.sustains[-1, pitch - LOWEST_PITCH] / SURE
        edges = np.flatnonzero(np.diff(curve > _SOUNDING, prepend=False, append=False))
        for first, last in edges.reshape(-1, 2):
            start, end = first * hearing.frame_seconds, last * hearing.frame_seconds
            if end - start < _MIN_SECONDS or curve[first:last].mean() < _MIN_MEAN_SUSTAIN:
                continue
            early, late, after = own_times.searchsorted(
                [start - _ONSET_SECONDS, start + _ONSET_SECONDS, end]
            )
            if early < late and confidences[own[early:after]].max() < min_confidence:
                near = own[early:late]
                swells[near[confidences[near].argmax()]] = True
    return swells
