"""Run a detector's ONNX file on one block of sound."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit

from mimt.errors import blaming
from mimt.notes.network import heads
from mimt.notes.network.constants import METADATA_KEY, parse_constants
from mimt.notes.network.envelopes import LOWEST_PITCH, envelopes
from mimt.notes.network.treble import TREBLE_BANDS, TREBLE_VIEWS, treble_volumes
from mimt.runtime.networks import CPU, open_model
from mimt.separation.bands import STEMS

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


def inputs_of(
    samples: Values, treble: Values | None = None, shares: Values | None = None
) -> dict[str, Values]:
    """Return the network's inputs by name, for samples near unit RMS."""
    volumes = envelopes(samples)
    if treble is None:
        top = np.full((TREBLE_VIEWS, TREBLE_BANDS, volumes.shape[-1]), -1, np.float32)
    else:
        top = treble_volumes(treble)
    if shares is None:
        shares = np.zeros((len(STEMS), *volumes.shape[1:]), np.float32)
    return dict(zip(heads.INPUTS, (volumes, top, shares), strict=True))


class Network:
    def __init__(self, path: Path, device: str = CPU) -> None:
        self._session = open_model(path, heads.MODEL_KIND, heads.MODEL_FORMATS, device)
        with blaming(path):
            stated = self._session.get_modelmeta().custom_metadata_map.get(METADATA_KEY, "{}")
            self.constants = parse_constants(stated)
        self._inputs = [each.name for each in self._session.get_inputs()]
        self.hears_treble, self.hears_stems = (name in self._inputs for name in heads.INPUTS[1:])

    def run(
        self,
        samples: Values,
        level: float,
        treble: Values | None = None,
        shares: Values | None = None,
    ) -> Block:
        """Return what is in `samples_needed(BLOCK_FRAMES)` samples, taking `level` as their RMS."""
        gain = np.float32(level)
        inputs = inputs_of(samples / gain, None if treble is None else treble / gain, shares)
        outputs = self._session.run(
            heads.OUTPUTS[1:], {name: inputs[name][None] for name in self._inputs}
        )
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
