"""Run a detector's ONNX file on one block of sound."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit

from mimt.notes.network import heads
from mimt.notes.network.envelopes import LOWEST_PITCH, envelopes
from mimt.runtime.networks import CPU, open_model

Values = NDArray[np.float32]

# `time` is in frames until `activations_of` makes it seconds. `loudness` is in dB of full scale.
CANDIDATE = np.dtype(
    [
        ("time", "f8"),
        ("pitch", "i2"),
        ("confidence", "f4"),
        ("loudness", "f4"),
        ("families", "f4", len(heads.FAMILIES)),
    ]
)
# The columns of `Block.drums`: the chance of a hit, that of its other sound, and its loudness.
HIT, OTHER_SOUND, HIT_LOUDNESS = range(3)


@dataclass(frozen=True, eq=False)
class Block:
    """`sustains` are chances as (group, pitch, frame), and `drums` is (step, drum, column)."""

    candidates: NDArray[np.void]
    sustains: Values
    drums: Values


class Network:
    def __init__(self, path: Path, device: str = CPU) -> None:
        self._session = open_model(path, heads.MODEL_KIND, heads.MODEL_FORMAT, device)

    def run(self, samples: Values, level: float) -> Block:
        """Return what is in `samples_needed(BLOCK_FRAMES)` samples, taking `level` as their RMS."""
        volumes = envelopes(samples / np.float32(level))
        outputs = self._session.run(heads.OUTPUTS[1:], {"volumes": volumes[None]})
        sustains, drums, places, verdicts = (output[0] for output in outputs)
        zero_db = heads.LOUDNESS_OFFSET_DB + 20 * np.log10(level)
        candidates = np.zeros(len(places), CANDIDATE)
        candidates["time"] = places[:, 1] + verdicts[:, heads.VERDICT_DELAY].clip(-2, 2)
        candidates["pitch"] = places[:, 0] + LOWEST_PITCH
        candidates["confidence"] = expit(verdicts[:, heads.VERDICT_REAL])
        candidates["loudness"] = (
            zero_db + heads.LOUDNESS_SCALE_DB * verdicts[:, heads.VERDICT_LOUDNESS]
        )
        candidates["families"] = expit(verdicts[:, heads.VERDICT_FAMILIES :])
        drums[..., :HIT_LOUDNESS] = expit(drums[..., :HIT_LOUDNESS])
        drums[..., HIT_LOUDNESS] = zero_db + heads.LOUDNESS_SCALE_DB * drums[..., HIT_LOUDNESS]
        return Block(candidates, expit(sustains), drums)
