"""What a user can choose about beats and bars."""

from dataclasses import dataclass, replace
from typing import Self

from mimt.music.signatures import Meter
from mimt.runtime.networks import CPU

# The default in each table of methods.
CROSS_CHECK = "cross-check"


@dataclass(frozen=True, kw_only=True)
class RhythmOptions:
    """`tempo` (counted beats a minute) picks the beat level; `downbeat` is in seconds.

    Each of `odd_bars` is a time in seconds, and the meter of the one bar that starts there.
    """

    tempo: float | None = None
    meter: Meter | None = None
    downbeat: float | None = None
    odd_bars: tuple[tuple[float, Meter], ...] = ()
    beats: str = CROSS_CHECK
    meter_method: str = CROSS_CHECK
    tempo_method: str = CROSS_CHECK
    device: str = CPU

    @property
    def stated_times(self) -> list[tuple[str, float]]:
        """Each moment that the user has named, with its name for a message."""
        downbeat = [] if self.downbeat is None else [("the downbeat", self.downbeat)]
        return downbeat + [(f"the bar of {meter}", time) for time, meter in self.odd_bars]

    def counted_from(self, origin: float) -> Self:
        """Return the options for a clock that starts this many seconds later."""
        downbeat = None if self.downbeat is None else self.downbeat - origin
        odd_bars = tuple((time - origin, meter) for time, meter in self.odd_bars)
        return replace(self, downbeat=downbeat, odd_bars=odd_bars)
