"""The second witness: our BiLSTM, which reads the notes and, if there is any, the sound."""

from pathlib import Path

import numpy as np
from scipy.special import expit, log_softmax

from mimt.music.signatures import Meter
from mimt.rhythm.features.curves import Curves
from mimt.rhythm.features.frames import Array, blocks
from mimt.rhythm.features.note_features import NOTE_FEATURES, note_features
from mimt.rhythm.features.note_table import NoteTable
from mimt.rhythm.features.sound_features import SOUND_FEATURES
from mimt.runtime.bundled import MODELS
from mimt.runtime.networks import CPU, open_model

KIND, FORMAT = "beats", 1
SHIPPED = MODELS / "beats.onnx"
FEATURES = NOTE_FEATURES + SOUND_FEATURES
# The recurrent layers take this many frames a step.
STRIDE = 4
METERS = tuple(map(Meter.parse, ("2/4", "3/4", "4/4", "5/4", "7/4", "7/8", "6/8", "9/8", "12/8")))
TEMPOS = 36 * 2 ** (np.arange(37) / 12)
# It was trained on some 16 s at a time, and remembers no more than that.
_BLOCK_FRAMES, _MARGIN_FRAMES = 3000, 600


def network_features(notes: NoteTable, sound: Array | None, frames: int) -> Array:
    """Return (frames, FEATURES). `sound` is the recording's `sound_features`."""
    features = np.zeros((frames, FEATURES), np.float32)
    features[:, :NOTE_FEATURES] = note_features(notes, frames)
    if sound is not None:
        features[: len(sound), NOTE_FEATURES:] = sound[:frames]
    return features


def bilstm_curves(features: Array, model: Path = SHIPPED, device: str = CPU) -> Curves:
    session, frames = open_model(model, KIND, FORMAT, device), len(features)
    features = np.pad(features, ((0, -frames % STRIDE), (0, 0)))
    results = []
    for read, kept in blocks(len(features), _BLOCK_FRAMES, _MARGIN_FRAMES):
        pulses, meters, tempos = session.run(None, {"features": features[None, read]})
        steps = slice(kept.start // STRIDE, kept.stop // STRIDE)
        results.append((pulses[0, kept], meters[0, steps], tempos[0, steps]))
    pulses, meters, tempos = map(np.vstack, zip(*results, strict=True))
    beat, downbeat = expit(pulses[:frames]).T
    return Curves(
        beat=beat,
        downbeat=np.minimum(downbeat / (beat + 1e-6), 1),
        meters=log_softmax(meters, axis=1),
        tempos=log_softmax(tempos, axis=1),
    )
