"""Find the bars that a player plays alike, and the beats in which some of them really differ."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.cluster import hierarchy
from scipy.spatial.distance import squareform

from mimt.form.bars import Array, Bars, Indices
from mimt.form.model import Thresholds

# Bars are compared in stretches of at most this many, some eight minutes, so that time and memory
# grow only in step with the length.
MOST_BARS = 256


@dataclass(frozen=True, eq=False)
class Repeat:
    """`variants` is (bar, beat): in each beat, the bars of one number were played alike."""

    bars: Indices
    variants: Indices


def comparable_bars(bars: Bars) -> Iterator[Indices]:
    """Yield the sets of bars that are compared with each other: those with as many beats."""
    for count in np.unique(bars.counts):
        if len(same := np.flatnonzero(bars.counts == count)) > 1:
            yield from np.array_split(same, -(-len(same) // MOST_BARS))


def repeats_among(chosen: Indices, odds: Array, thresholds: Thresholds) -> Iterator[Repeat]:
    """`odds` of being alike are (beat, bar, other bar)."""
    groups = clusters(odds.mean(axis=0), thresholds.bar)
    for group in np.flatnonzero(np.bincount(groups) > 1):
        own = np.flatnonzero(groups == group)
        variants = [clusters(beat[np.ix_(own, own)], thresholds.beat) for beat in odds]
        yield Repeat(chosen[own], np.transpose(variants))


def clusters(likeness: Array, least: float) -> Indices:
    """Number the rows, joining groups while their mean likeness is at least `least`."""
    if len(likeness) < 2:
        return np.zeros(len(likeness), int)
    top = float(likeness.max())
    tree = hierarchy.linkage(squareform(top - likeness.astype(float), checks=False), "average")
    return hierarchy.fcluster(tree, top - least, "distance").astype(int)
