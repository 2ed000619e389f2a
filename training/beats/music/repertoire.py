"""The written music to train on: where it is drawn from, and which songs are kept out."""

import zlib
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from mimt.errors import MimtError
from training.beats.music.passages import Passage
from training.beats.music.performance import TEMPO_RANGE, Performance, perform

# Meters other than 4/4 are drawn this much more often than they occur.
_RARE_METER_WEIGHT = 2.0
# A song counts by its length up to this many bars, so that long ones do not take over.
_FULL_WEIGHT_BARS = 64
_MIN_NOTES = 12


def is_held_out(name: str, share: float) -> bool:
    """Decide by name alone, so that the split is the same on every machine and in every run."""
    return zlib.crc32(name.encode()) % 1000 < 1000 * share


@dataclass(frozen=True)
class Collection:
    """`weight` is its share of the draws; `piano` the share of those played on a piano alone."""

    passages: list[Passage]
    weight: float
    piano: float


class Repertoire:
    def __init__(self, collections: list[Collection]) -> None:
        self._choices = [(p, c.piano) for c in collections for p in c.passages]
        weights = []
        for collection in collections:
            own = np.array([_weight(passage) for passage in collection.passages])
            weights.append(collection.weight * own / max(own.sum(), 1))
        self._thresholds = np.cumsum(np.concatenate(weights))
        if not self._thresholds.any():
            raise MimtError("the recipe's music has no passage of eight bars in one meter")

    def draw(self, seconds: float, rng: Generator) -> tuple[Performance, bool]:
        """Return a performance, and whether it is for piano alone."""
        while True:
            index = np.searchsorted(self._thresholds, rng.uniform(0, self._thresholds[-1]))
            passage, piano = self._choices[index]
            at_the_piano = rng.random() < piano
            performance = perform(passage, seconds, rng, at_the_piano=at_the_piano)
            if len(performance.notes) >= _MIN_NOTES:
                return performance, at_the_piano


def _weight(passage: Passage) -> float:
    if not 0.9 * TEMPO_RANGE[0] < passage.tempo < 1.1 * TEMPO_RANGE[1]:
        return 0.0
    rarity = 1.0 if str(passage.meter) == "4/4" else _RARE_METER_WEIGHT
    return rarity * min(passage.bars, _FULL_WEIGHT_BARS)
