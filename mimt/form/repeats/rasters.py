"""Bars as rasters of (bar, step, row), and their inner products as (beat, bar, other bar)."""

import numpy as np
from scipy import ndimage

from mimt.form.bars import EARLY_BEATS, Array, Bars, Indices
from mimt.form.repeats.evidence import PartEvidence

STEPS = 16  # to a beat
SUPPORTING_WEIGHT = 0.3  # a clue this strong agrees fully with a note in the other bar


class ClueRaster:
    """A part's clues with a row for each pitch, and with one for each class.

    The gaps are 1 where no clue of a row is near.
    """

    def __init__(self, evidence: PartEvidence, bars: Bars, chosen: Indices) -> None:
        first, length = bars.lines[chosen[0]] - 1, bars.counts[chosen[0]] * STEPS
        span = (bars.lines[chosen[-1] + 1] + 1 - first) * STEPS
        steps = np.floor((bars.beats_at(evidence.clues["time"]) + EARLY_BEATS - first) * STEPS)
        is_inside = (steps >= 0) & (steps < span)
        clues, steps = evidence.clues[is_inside], steps[is_inside].astype(int)
        self.pitches = np.union1d(clues["pitch"], [60])  # never empty
        self._jitter = evidence.jitter_seconds / bars.beat_seconds * STEPS
        rolls = np.zeros((span, len(self.pitches)), "f"), np.zeros((span, 12), "f")
        rows = self.pitches.searchsorted(clues["pitch"]), evidence.classes(clues["pitch"])
        for roll, row in zip(rolls, rows, strict=True):
            np.maximum.at(roll, (steps, row), clues["weight"])
        cells = (bars.lines[chosen, None] - first) * STEPS + np.arange(length)
        self.by_pitch, self.by_class = (roll[cells] for roll in rolls)
        near = (ndimage.maximum_filter1d(r, 2 * round(3 * self._jitter) + 1, axis=0) for r in rolls)
        self.pitch_gaps, self.class_gaps = (
            (1 - n[cells] / SUPPORTING_WEIGHT).clip(0) for n in near
        )

    def smooth(self, roll: Array) -> Array:
        return ndimage.gaussian_filter1d(roll, self._jitter, axis=1, mode="constant", truncate=2.5)


def step_seconds(bars: Bars, chosen: Indices) -> Array:
    """Return the middle of each (bar, step)."""
    steps = (np.arange(bars.counts[chosen[0]] * STEPS) + 0.5) / STEPS - EARLY_BEATS
    return bars.seconds_at(bars.lines[chosen, None] + steps)


def products(left: Array, right: Array) -> Array:
    count, beats = len(left), left.shape[1] // STEPS
    left, right = (side.reshape(count, beats, -1).swapaxes(0, 1) for side in (left, right))
    return left @ right.swapaxes(1, 2)


def cosines(roll: Array) -> list[Array]:
    """Return them by beat and by bar. Two silences are alike."""
    by_beat = products(roll, roll) + 0.01
    return [_normalised(by_beat), _normalised(by_beat.sum(axis=0, keepdims=True))]


def _normalised(inner: Array) -> Array:
    sizes = np.sqrt(np.einsum("bii->bi", inner))
    return inner / (sizes[:, None] * sizes[..., None])
