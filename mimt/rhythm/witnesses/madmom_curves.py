"""The first witness: where madmom's networks hear beats and downbeats."""

from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from mimt.audio.recording import Recording
from mimt.audio.spectra import magnitudes
from mimt.rhythm.features.curves import Curves
from mimt.rhythm.features.frames import FRAME_RATE, Array, blocks, frame_count
from mimt.rhythm.witnesses.madmom_graph import (
    HOP,
    SAMPLE_RATE,
    WINDOWS,
    build_graph,
    used_bins,
)
from mimt.runtime.madmom_package import open_madmom_graph
from mimt.runtime.networks import CPU
from mimt.runtime.progress import Progress, no_progress

if TYPE_CHECKING:
    from onnxruntime import InferenceSession

# Raise it whenever the graph changes, so that older caches are passed over.
_GRAPH_VERSION = 3
# A minute's spectrograms take 75 MB. The networks remember a few seconds at most.
_BLOCK_FRAMES, _MARGIN_FRAMES = 6000, 400
# The networks are not indifferent to level; this is that of a commercial recording.
_LEVEL_RMS = 0.15
_FRAMES_PER_FRAME = SAMPLE_RATE // HOP // FRAME_RATE


def madmom_curves(
    recording: Recording, device: str = CPU, progress: Progress = no_progress
) -> Curves:
    samples = recording.resampled(SAMPLE_RATE)
    level = np.sqrt(np.dot(samples, samples) / max(len(samples), 1))
    fine = activations(samples, _LEVEL_RMS / (level + 1e-9), device, progress)
    return as_curves(fine, frame_count(recording.seconds))


def as_curves(fine: Array, frames: int) -> Curves:
    """Bring `activations` to the stage's frame rate, and average the two ensembles."""
    padded = np.pad(fine, ((1, 2 * _FRAMES_PER_FRAME), (0, 0)))
    before, at, after = (padded[shift::_FRAMES_PER_FRAME][:frames] for shift in range(3))
    other, downbeat, beat = ((before + after) / 2 + at).T
    return Curves(beat=(other + downbeat + beat) / 2, downbeat=downbeat / (other + downbeat + 1e-6))


def activations(
    samples: Array, gain: float = 1.0, device: str = CPU, progress: Progress = no_progress
) -> Array:
    """Return 100 frames a second of RNNDownBeatProcessor's two columns and RNNBeatProcessor's."""
    session, results = madmom_session(device), []
    for read, kept in blocks(-(-len(samples) // HOP), _BLOCK_FRAMES, _MARGIN_FRAMES):
        progress("rhythm", 0.9 * read.start * HOP / len(samples))
        block = samples[read.start * HOP : read.stop * HOP] * np.float32(gain)
        frames = -(-len(block) // HOP)
        block = np.pad(block, (0, max(0, max(WINDOWS) - len(block))))
        inputs = {f"window_{w}": _spectrogram(block, w, max(frames, 3)) for w in WINDOWS}
        bars, beats = session.run(None, inputs)
        results.append(np.hstack([bars[:frames, 0, 1:], beats[:frames, 0]])[kept])
    return np.vstack([np.zeros((0, 3), np.float32), *results])


def _spectrogram(samples: Array, window: int, frames: int) -> Array:
    spectrogram, start = np.empty((frames, used_bins(window)), np.float32), 0
    for piece in magnitudes([samples], window, HOP):
        rows = spectrogram[start : start + len(piece)]
        rows[:] = piece[: len(rows), : rows.shape[1]]
        start += len(piece)
    return spectrogram


@cache
def madmom_session(device: str) -> "InferenceSession":
    return open_madmom_graph(str(_GRAPH_VERSION), build_graph, device)
