"""What a user can choose about beats and bars."""

from dataclasses import dataclass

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
