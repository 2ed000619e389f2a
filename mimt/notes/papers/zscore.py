"""Miyaesi (Abeykoon et al.): onsets where the envelope rises unusually fast, and timbre."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy import signal

from mimt.audio.recording import Recording
from mimt.music.transcription import Part
from mimt.notes.papers import steps
from mimt.notes.papers.steps import RATE, Samples
from mimt.notes.settings import Request
from mimt.runtime.networks import open_model

MODEL_KIND, MODEL_FORMAT = "timbre", 1
TIMBRES = ("piano", "violin", "guitar", "flute")

_PITCH_SEGMENT = round(0.093 * RATE)  # the paper's
_FEATURE_SEGMENT = RATE // 100
_MAX_FEATURE_SAMPLES = RATE
_SUSTAINED = 0.7  # of the peak
_SPIKE = 0.05  # of the strongest


def detect(recording: Recording, request: Request, model: Path) -> tuple[Part, ...]:
    settings, samples = request.settings.zscore, steps.in_standard_tuning(recording, request.tuning)
    size = round(settings.segment_seconds * RATE)
    rises = np.diff(steps.frame_means(np.abs(samples), size), prepend=0)
    if len(rises) < 2 or not rises.std():
        return ()
    starts = steps.runs((rises - rises.mean()) / rises.std() > settings.min_z)[:, 0] * size
    found, features = [], []
    for start, end in zip(starts, [*starts[1:], len(samples)], strict=False):
        note = samples[start:end]
        found.append((start, end, _pitch(note, settings.window), np.abs(note).max()))
        features.append(timbre_features(note))
    if not found:
        return ()
    classifier = open_model(model, MODEL_KIND, MODEL_FORMAT, request.device)
    chances = classifier.run(["timbre"], {"features": np.array(features)})[0]
    player = TIMBRES[chances.mean(axis=0).argmax()]
    return steps.one_part(steps.as_notes(found, request.tuning), request, player)


def _pitch(note: Samples, window: str) -> int:
    """Return the pitch that is strongest in the most segments, the louder ones counting more."""
    note = note[:_MAX_FEATURE_SAMPLES]
    segments = np.array_split(note, max(1, len(note) // _PITCH_SEGMENT))
    pitches = [steps.strongest_pitch(segment, window) for segment in segments]
    return int(np.bincount(np.maximum(pitches, 0), [s.std() for s in segments]).argmax())


def timbre_features(note: Samples) -> NDArray[np.float32]:
    """Return the paper's six features of a note's first second, which do not depend on level."""
    note = np.pad(note, (0, max(0, 2 * _FEATURE_SEGMENT - len(note))))[:_MAX_FEATURE_SAMPLES]
    envelope = steps.frame_means(np.abs(note), _FEATURE_SEGMENT) + 1e-9
    envelope /= envelope.max()
    top, count = int(envelope.argmax()), len(envelope)
    per_second = RATE / _FEATURE_SEGMENT
    magnitudes = steps.spectrum(note)[1]
    spikes = signal.find_peaks(magnitudes, _SPIKE * magnitudes.max(), distance=25)[0]
    features = (
        np.log(per_second / (top + 1)),  # gradient of the rise
        np.log1p((1 - envelope[-1]) * per_second / (count - top)),  # gradient of the fall
        (envelope > _SUSTAINED).mean(),
        envelope[: count // 2].sum() / envelope.sum(),  # areas of the two halves
        envelope @ np.linspace(-1, 1, count) / count,  # moment about the middle
        np.log1p(len(spikes)),
    )
    return np.array(features, np.float32)
