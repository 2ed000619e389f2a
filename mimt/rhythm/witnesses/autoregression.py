"""The third witness: an autoregressive (AR) model of onset volumes, after Kuzmovych.

Music repeats from bar to bar, so the volume one and two bars ago best predicts the volume now.
In evenly played music the volumes are flat, so the lines' contour and the harmony vote as well.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import fft

from mimt.rhythm.features.frames import Array
from mimt.rhythm.features.volumes import on_grid

# Lags of up to this many beats all enter the model, so that none takes the credit for another.
_NEAR_BEATS = 9
_TWOS, _THREES = (2, 4, 8), (3, 6, 9)
# A series that varies less than this holds only rounding errors.
_FLAT = 1e-6

# From series (rows) and rising lags, to each series' coefficient at each lag.
ArFit = Callable[[Array, Sequence[int]], Array]


@dataclass(frozen=True)
class Votes:
    """The AR coefficient at each lag, in beats, as a mean over the series."""

    coefficients: Mapping[int, float]

    def for_bar(self, count: int) -> float:
        """How well the last bar and phrase predict this one, if a bar has `count` beats."""
        # Bars of two beats come back in phrases of four as often as in pairs.
        phrases = (4, 8) if count == 2 else (2 * count,)
        return self.coefficients[count] + max(self.coefficients[lag] for lag in phrases)

    def for_grouping(self, count: int) -> float:
        """The same for beats in twos or in threes, however many of those a bar has."""
        lags = _TWOS if count in _TWOS else _THREES if count in _THREES else (count, 2 * count)
        return sum(self.coefficients[lag] for lag in lags)


def bar_votes(
    volumes: Array,
    shapes: Sequence[Array],
    beats: Array,
    counts: Collection[int],
    slots: int,
    fit: ArFit,
) -> Votes:
    """Fit each series at `slots` steps a beat. The volumes and each shape have an equal say."""
    lags = sorted({*range(1, _NEAR_BEATS + 1), *counts, *(2 * count for count in counts)})
    grids = [np.sqrt(on_grid(volumes, beats, slots)), *(on_grid(s, beats, slots) for s in shapes)]
    means = []
    for grid in grids:
        # What every beat shares says nothing about the bar.
        series = (grid - grid.mean(axis=0)).reshape(len(grid) * slots, -1).T
        if len(series := series[series.any(axis=1)]):
            means.append(fit(series, [slots * lag for lag in lags]).mean(axis=0))
    return Votes(dict(zip(lags, np.mean(means or [np.zeros(len(lags))], axis=0), strict=True)))


def accents(volumes: Array, beats: Array) -> Array:
    """Return each beat's accent in standard deviations, with the lowest series counting most."""
    struck = np.sqrt(on_grid(volumes, beats, 4)[:, 0])
    accent = struck @ (1 / (1 + np.arange(struck.shape[1])))
    return np.append((accent - accent.mean()) / (accent.std() + 1e-9), 0)


def fit_by_statsmodels(series: Array, lags: Sequence[int]) -> Array:
    """Silence on both sides lets a short piece be fitted, and keeps its coefficients modest."""
    try:
        from statsmodels.tsa.ar_model import AutoReg
    except ImportError:  # with pandas it is too large for the core install, so it is an extra
        return fit_by_autocorrelation(series, lags)

    coefficients = np.zeros((len(series), len(lags)))
    for row in np.flatnonzero(series.std(axis=1) >= _FLAT):
        padded = np.pad(series[row].astype(float), lags[-1] + 1)
        coefficients[row] = AutoReg(padded, list(lags), trend="n").fit().params
    return coefficients


def fit_by_autocorrelation(series: Array, lags: Sequence[int]) -> Array:
    """Give the same as `fit_by_statsmodels`, for all the series at once and with no slow import."""
    steps = np.array(lags)
    size = fft.next_fast_len(series.shape[1] + lags[-1], real=True)
    correlations = fft.irfft(np.abs(fft.rfft(series.astype(float), size)) ** 2, size)
    between = correlations[:, np.abs(steps[:, None] - steps)]
    coefficients = (np.linalg.pinv(between, hermitian=True) @ correlations[:, steps, None])[..., 0]
    return coefficients * (series.std(axis=1, keepdims=True) >= _FLAT)
