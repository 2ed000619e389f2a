"""The fourth witness: a small network that reads the band's notes beat by beat.

It is given a row of beats, so it sees many bars at once, and says whether they are the counted
beats, which of them start bars, and in what meter.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.special import expit, log_softmax

from mimt.rhythm.features.band_features import band_features
from mimt.rhythm.features.beat_table import BeatTable
from mimt.rhythm.features.frames import Array, blocks
from mimt.rhythm.features.note_table import NoteTable
from mimt.runtime.bundled import MODELS
from mimt.runtime.networks import CPU, open_model

KIND, FORMAT = "bars", 1
SHIPPED = MODELS / "bars.onnx"
# It was trained on 64 beats at a time.
_BLOCK_BEATS, _MARGIN_BEATS = 64, 24


@dataclass(frozen=True, eq=False)
class BandOpinion:
    """Per beat: the chances of a bar line and of the right level, and METERS' log probabilities."""

    table: BeatTable
    downbeat: Array
    level: Array
    meters: Array


def band_opinion(
    notes: NoteTable, beats: Array, model: Path = SHIPPED, device: str = CPU
) -> BandOpinion:
    table = BeatTable.of(notes, beats)
    session, features = open_model(model, KIND, FORMAT, device), band_features(table, beats)
    logits = np.vstack(
        [
            session.run(None, {"features": features[None, read]})[0][0, kept]
            for read, kept in blocks(len(features), _BLOCK_BEATS, _MARGIN_BEATS)
        ]
    )
    return BandOpinion(
        table, expit(logits[:, 0]), expit(logits[:, 1]), log_softmax(logits[:, 2:], axis=1)
    )
