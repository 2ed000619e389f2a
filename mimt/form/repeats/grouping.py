"""Find the bars that a player plays alike, and the beats in which some of them really differ."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.cluster import hierarchy
from scipy.spatial.distance import squareform

from mimt.form.bars import Array, Bars, Indices
from mimt.form.model import Layers, RepeatModel, Thresholds
from mimt.form.repeats.comparison import BEST_PARTIALS, PARTIALS

# Bars are compared in stretches of at most this many, some eight minutes, so that time and memory
# grow only in step with the length.
MOST_BARS = 256
# No pair is surer than this, in log odds, so that one cannot outweigh a group.
_SUREST = 4.0
# Bars whose partials are this near to their best match are as likely as not to be one riff.
_EVEN_SHARE, _ODDS_PER_SHARE = 0.8, 12


@dataclass(frozen=True, eq=False)
class Odds:
    """Log odds of being alike, as (bar, other bar), and for `beats` with the beat first.

    Those `by_sound` hold where the detector fails, as on a distorted guitar. Those of `beats` take
    it that the two bars are mostly alike.
    """

    bars: Array
    by_sound: Array
    beats: Array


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


def odds_of(features: Array, model: RepeatModel) -> Odds:
    partials, best = features[0, ..., PARTIALS], features[0, ..., BEST_PARTIALS].mean(axis=-1)
    by_sound = _ODDS_PER_SHARE * (partials / best.clip(0.2) - _EVEN_SHARE)
    return Odds(
        _judged(features, model.any_bars).mean(axis=0),
        by_sound.clip(-_SUREST, _SUREST),
        _judged(features, model.alike_bars),
    )


def _judged(features: Array, layers: Layers) -> Array:
    values = features.reshape(-1, features.shape[-1])
    for weights, biases in layers[:-1]:
        values = np.maximum(values @ weights + biases, 0)
    odds = (values @ layers[-1][0] + layers[-1][1]).reshape(features.shape[:-1])
    return ((odds + odds.swapaxes(1, 2)) / 2).clip(-_SUREST, _SUREST)


def repeats_among(chosen: Indices, odds: Odds, thresholds: Thresholds) -> Iterator[Repeat]:
    groups = clusters(odds.bars + thresholds.sound * (odds.by_sound - odds.bars), thresholds.bar)
    for group in np.flatnonzero(np.bincount(groups) > 1):
        own = np.flatnonzero(groups == group)
        variants = [clusters(beat[np.ix_(own, own)], thresholds.beat) for beat in odds.beats]
        yield Repeat(chosen[own], np.transpose(variants))


def clusters(likeness: Array, least: float) -> Indices:
    """Number the rows, joining groups while their mean likeness is at least `least`."""
    if len(likeness) < 2:
        return np.zeros(len(likeness), int)
    top = float(likeness.max())
    tree = hierarchy.linkage(squareform(top - likeness.astype(float), checks=False), "average")
    return hierarchy.fcluster(tree, top - least, "distance").astype(int)
