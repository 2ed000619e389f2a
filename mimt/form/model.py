"""The fitted numbers of the form stage."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from statistics import fmean
from typing import Any, Self

import numpy as np

from mimt.form.bars import Array
from mimt.music.transcription import Part
from mimt.runtime.bundled import MODELS
from mimt.runtime.fitted import read_fitted

REPEATS, SECTIONS, MODEL_FORMAT = "repeats", "sections", 1
# A solo piano's notes are about 0.05 short of sure, and a distorted guitar's 0.2 to 0.35.
_USUAL_DOUBT, _MOST_DOUBT = 0.25, 0.4
# How far each threshold falls with the doubt.
_EASING = {"bar": 12.0, "beat": 6.0, "note": 0.6, "sure": -0.3}

Layers = tuple[tuple[Array, Array], ...]  # an MLP's weights and biases


@dataclass(frozen=True)
class Thresholds:
    """The log odds from which bars, and beats, vote together, and the vote that a note needs.

    `sound` is the say of the sound alone on which bars are alike, from 0 to 1. A note of the weight
    `sure` stays though its repeats have no trace of it. `steady` is what a drummer's missed
    time-keeping stroke needs, from its own weight and the share of the beats around that have one.
    """

    bar: float
    beat: float
    note: float
    sound: float
    sure: float = 0.93
    steady: float = 1.0

    def for_part(self, part: Part) -> Self:
        """A part that was heard in doubt leans more on its repeats than one heard surely."""
        doubt = 1 - fmean(note.confidence for note in part.notes)
        ease = min(doubt, _MOST_DOUBT) - _USUAL_DOUBT
        return replace(self, **{n: getattr(self, n) - ease * step for n, step in _EASING.items()})


@dataclass(frozen=True, eq=False)
class RepeatModel:
    """Two MLPs judge a pair of beats: of any two bars, and of bars that are mostly alike."""

    any_bars: Layers
    alike_bars: Layers
    thresholds: Mapping[str, Thresholds]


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
    return read_repeat_model(MODELS / "repeats.json")


def read_repeat_model(path: Path) -> RepeatModel:
    content = read_fitted(path, REPEATS, MODEL_FORMAT)
    thresholds = {texture: Thresholds(**own) for texture, own in content["thresholds"].items()}
    return RepeatModel(_layers(content["any_bars"]), _layers(content["alike_bars"]), thresholds)


def _layers(stored: list[list[Any]]) -> Layers:
    return tuple((np.array(w, np.float32), np.array(b, np.float32)) for w, b in stored)
