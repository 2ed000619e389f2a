"""Where in the bar a repeat's strokes lie: on the part's grid, where they are near enough."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from mimt.form.bars import EARLY_BEATS, Array, Bars
from mimt.form.repeats.evidence import PartEvidence

_DIVISIONS = (4, 3)
_MIN_FIT = 0.3  # the mean resultant length of notes that follow the beats at all
_MIN_FIT_WITH_DRUMS = 0.15  # where a drummer keeps time, a worse fit is the detector's
_REACH_JITTERS = 2
# A beat leaves the part's usual division only for one that fits this much better.
_OTHER_DIVISION_COST, _OTHER_DIVISION_SECONDS = 2.5, 0.015


@dataclass(frozen=True)
class PartGrid:
    """A part's usual slots to a beat, how late it plays on them, and how far they draw a stroke."""

    division: int
    lag_beats: float
    reach_beats: float
    beat_seconds: float

    @classmethod
    def of(cls, evidence: PartEvidence, bars: Bars) -> Self:
        """A singer's time is too free to be drawn to any slot."""
        beats, weights = bars.beats_at(evidence.clues["time"]), evidence.clues["weight"] ** 2
        fits = {n: np.average(np.exp(2j * np.pi * n * beats), weights=weights) for n in _DIVISIONS}
        division = max(fits, key=lambda n: abs(fits[n]))
        least = _MIN_FIT_WITH_DRUMS if evidence.has_drummer else _MIN_FIT
        is_held = evidence.texture != "tune" and abs(fits[division]) >= least
        reach = is_held * _REACH_JITTERS * evidence.jitter_seconds / bars.beat_seconds
        lag = float(np.angle(fits[division])) / (2 * np.pi * division)
        return cls(division, lag, reach, bars.beat_seconds)

    def placed(self, places: Array, strengths: Array) -> Array:
        """Move each stroke to its slot. Of two that are near one slot, only the stronger moves."""
        beats = np.floor(places + EARLY_BEATS).astype(int)
        usual, other = (
            np.rint((places - self.lag_beats) * n) / n + self.lag_beats
            for n in (self.division, sum(_DIVISIONS) - self.division)
        )
        usual_cost, other_cost = (
            np.bincount(beats, strengths * ((slots - places) * self.beat_seconds) ** 2)
            for slots in (usual, other)
        )
        is_other = _OTHER_DIVISION_COST * other_cost + _OTHER_DIVISION_SECONDS**2 < usual_cost
        slots = np.where(is_other[beats], other, usual)
        near = np.flatnonzero(np.abs(slots - places) <= self.reach_beats)
        near = near[np.argsort(-strengths[near], kind="stable")]
        moved = near[np.unique(slots[near].round(6), return_index=True)[1]]
        return np.where(np.isin(range(len(places)), moved), slots, places)
