"""How the beat divides: in two, in three, or long-short."""

from dataclasses import dataclass

import numpy as np

from mimt.rhythm.features.frames import Array
from mimt.rhythm.features.volumes import on_grid

_SLOTS = 24
# Against a whole beat's volume of 1: less than this between the beats says nothing.
_FLOOR = 0.03
# A shuffle's late eighth must stand this far, as a log ratio, above the straight one.
_MIN_SWING = 0.35


@dataclass(frozen=True)
class Division:
    """Log ratios of volumes. `compound` is above 0 where both thirds of the beat are played."""

    compound: float
    swing: float

    @property
    def is_swung(self) -> bool:
        return self.swing > _MIN_SWING

    @property
    def is_ternary(self) -> bool:
        return self.is_swung or self.compound > 0


def beat_division(volumes: Array, beats: Array) -> Division:
    profile = on_grid(volumes.sum(axis=1, keepdims=True), beats, _SLOTS).sum(axis=(0, 2))
    profile = profile / (profile.sum() + 1e-9)
    # Players and labels are early or late together: centre on the beat's own peak.
    profile = profile + (np.roll(profile, 1) + np.roll(profile, -1)) / 2
    profile = np.roll(profile, 1 - profile[[-1, 0, 1]].argmax()) - 0.8 * profile.min() + _FLOOR
    quarter, third, half, two_thirds, three_quarters = profile[[6, 8, 12, 16, 18]]
    straight = max(half, (quarter + three_quarters) / 2)
    return Division(
        compound=float(np.log(min(third, two_thirds) / (0.5 * straight + 0.5 * quarter))),
        swing=float(np.log(profile[15:18].max() / max(straight, three_quarters))),
    )
