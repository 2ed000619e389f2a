"""The fitted numbers of the form stage."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

import numpy as np

from mimt.form.bars import Array
from mimt.runtime.bundled import MODELS
from mimt.runtime.fitted import read_fitted

REPEATS, SECTIONS, MODEL_FORMAT = "repeats", "sections", 1
# No pair of beats is surer than this, in log odds, so that one cannot outweigh a group.
_SUREST = 4.0


@dataclass(frozen=True)
class Thresholds:
    """The log odds from which bars, and beats, vote together; and the vote that a note needs."""

    bar: float
    beat: float
    note: float


@dataclass(frozen=True, eq=False)
class RepeatModel:
    """An MLP that judges a pair of beats, as weights and biases; and thresholds by texture."""

    layers: tuple[tuple[Array, Array], ...]
    thresholds: Mapping[str, Thresholds]

    def odds(self, features: Array) -> Array:
        """Return the log odds that two beats were played alike, as (beat, bar, other bar)."""
        values = features.reshape(-1, features.shape[-1])
        for weights, biases in self.layers[:-1]:
            values = np.maximum(values @ weights + biases, 0)
        odds = (values @ self.layers[-1][0] + self.layers[-1][1]).reshape(features.shape[:-1])
        return ((odds + odds.swapaxes(1, 2)) / 2).clip(-_SUREST, _SUREST)


@dataclass(frozen=True)
class SectionModel:
    """The cues' weights for finding a return and a change, and the costs of a cut, in novelty.

    Two sections share a label if they are `same_section` times as alike as the usual return.
    """

    return_weights: Mapping[str, float]
    change_weights: Mapping[str, float]
    lag_weight: float
    cut_cost: float
    odd_cost: float
    length_cost: float
    usual_seconds: float
    same_section: float


@cache
def section_model() -> SectionModel:
    return SectionModel(**read_fitted(MODELS / "sections.json", SECTIONS, MODEL_FORMAT)["model"])


@cache
def repeat_model() -> RepeatModel:
    content = read_fitted(MODELS / "repeats.json", REPEATS, MODEL_FORMAT)
    return RepeatModel(
        tuple((np.array(w, np.float32), np.array(b, np.float32)) for w, b in content["layers"]),
        {texture: Thresholds(**own) for texture, own in content["thresholds"].items()},
    )
