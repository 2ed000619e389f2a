"""The first witness: where madmom's networks hear beats and downbeats."""

import contextlib
import importlib.metadata
from functools import cache
from typing import Any

import numpy as np
from platformdirs import user_cache_path

from mimt.audio.recording import Recording
from mimt.errors import MimtError
from mimt.files import write_atomically
from mimt.progress import Progress, no_progress
from mimt.rhythm.curves import Curves
from mimt.rhythm.frames import FRAME_RATE, Array, blocks, frame_count
from mimt.rhythm.madmom_graph import DISTRIBUTION, HOP, SAMPLE_RATE, WINDOWS, build_graph
from mimt.rhythm.sound_features import magnitudes

# Raise it whenever the graph changes, so that older caches are passed over.
_GRAPH_VERSION = 1
# A minute's spectrograms take 90 MB. The networks remember a few seconds at most.
_BLOCK_FRAMES, _MARGIN_FRAMES = 6000, 400
# The networks are not indifferent to level; this is that of a commercial recording.
_LEVEL_RMS = 0.15
_FRAMES_PER_FRAME = SAMPLE_RATE // HOP // FRAME_RATE


def madmom_curves(recording: Recording, progress: Progress = no_progress) -> Curves:
    samples = recording.resampled(SAMPLE_RATE)
    level = np.sqrt(np.dot(samples, samples) / max(len(samples), 1))
    fine = activations(samples, _LEVEL_RMS / (level + 1e-9), progress)
    return as_curves(fine, frame_count(recording.seconds))


def as_curves(fine: Array, frames: int) -> Curves:
    """Bring `activations` to the stage's frame rate, and average the two ensembles."""
    padded = np.pad(fine, ((1, 2 * _FRAMES_PER_FRAME), (0, 0)))
    before, at, after = (padded[shift::_FRAMES_PER_FRAME][:frames] for shift in range(3))
    other, downbeat, beat = ((before + after) / 2 + at).T
    return Curves(beat=(other + downbeat + beat) / 2, downbeat=downbeat / (other + downbeat + 1e-6))


def activations(samples: Array, gain: float = 1.0, progress: Progress = no_progress) -> Array:
    """Return 100 frames a second of RNNDownBeatProcessor's two columns and RNNBeatProcessor's."""
    results = []
    for read, kept in blocks(-(-len(samples) // HOP), _BLOCK_FRAMES, _MARGIN_FRAMES):
        block = samples[read.start * HOP : read.stop * HOP] * np.float32(gain)
        frames = -(-len(block) // HOP)
        block = np.pad(block, (0, max(0, max(WINDOWS) - len(block))))
        inputs = {
            f"window_{window}": np.vstack(list(magnitudes(block, window, HOP)))[: max(frames, 3)]
            for window in WINDOWS
        }
        bars, beats = madmom_session().run(None, inputs)
        results.append(np.hstack([bars[:frames, 0, 1:], beats[:frames, 0]])[kept])
        progress("rhythm", 0.9 * min(read.stop * HOP / len(samples), 1))
    return np.vstack([np.zeros((0, 3), np.float32), *results])


@cache
def madmom_session() -> Any:
    from onnxruntime import InferenceSession, SessionOptions

    options = SessionOptions()
    options.intra_op_num_threads = 1  # the layers are too small to share out
    try:
        version = importlib.metadata.version(DISTRIBUTION)
    except importlib.metadata.PackageNotFoundError:
        version = "upstream"
    path = user_cache_path("mimt") / f"madmom-{version}-{_GRAPH_VERSION}.onnx"
    # A missing or damaged cache is rebuilt; ONNX Runtime's errors share no narrower class.
    with contextlib.suppress(Exception):
        return InferenceSession(path.read_bytes(), options, ["CPUExecutionProvider"])
    graph = build_graph()
    with contextlib.suppress(MimtError):  # without a cache, the next run only starts slower
        write_atomically(path, graph)
    return InferenceSession(graph, options, ["CPUExecutionProvider"])
