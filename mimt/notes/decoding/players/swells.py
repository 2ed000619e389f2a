"""Bowed and blown notes can swell in with no attack: their sustain speaks for them."""

import numpy as np
from numpy.typing import NDArray

from mimt.notes.network.activations import SURE, Activations
from mimt.notes.network.envelopes import LOWEST_PITCH

_SOUNDING = 0.5
_MIN_SECONDS = 0.4
_ONSET_SECONDS = 0.2  # how far from the start of a sustain its onset may lie


def are_swells(activations: Activations) -> NDArray[np.bool_]:
    """Return which candidates best start a long, sure sustain that has no likely onset."""
    candidates, constants = activations.candidates, activations.constants
    swells = np.zeros(len(candidates), bool)
    times, confidences = candidates["time"], candidates["confidence"]
    for pitch in np.unique(candidates["pitch"]):
        own = np.flatnonzero(candidates["pitch"] == pitch)
        own_times = times[own]
        curve = activations.sustains[-1, pitch - LOWEST_PITCH] / SURE
        edges = np.flatnonzero(np.diff(curve > _SOUNDING, prepend=False, append=False))
        for first, last in edges.reshape(-1, 2):
            start, end = first * activations.frame_seconds, last * activations.frame_seconds
            if end - start < _MIN_SECONDS or curve[first:last].mean() < constants.swell_sustain:
                continue
            early, late, after = own_times.searchsorted(
                [start - _ONSET_SECONDS, start + _ONSET_SECONDS, end]
            )
            if early < late and confidences[own[early:after]].max() < constants.min_confidence:
                near = own[early:late]
                swells[near[confidences[near].argmax()]] = True
    return swells
