"""A MIDI file's tempo map."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

_DEFAULT_MICROSECONDS_PER_QUARTER = 500_000  # the MIDI standard's 120 BPM


class Clock:
    """Turns ticks into seconds, in double precision: symusic's own seconds are single."""

    def __init__(self, ticks_per_quarter: int, tempos: Iterable[Any]) -> None:
        self.ticks_per_quarter = ticks_per_quarter
        stated = {tempo.time: tempo.mspq for tempo in tempos if tempo.mspq > 0 and tempo.time >= 0}
        changes = np.array(sorted(({0: _DEFAULT_MICROSECONDS_PER_QUARTER} | stated).items()))
        self._ticks = changes[:, 0]
        self._seconds_per_tick = changes[:, 1] / 1e6 / ticks_per_quarter
        spans = np.diff(self._ticks) * self._seconds_per_tick[:-1]
        self._seconds = np.concatenate([[0.0], np.cumsum(spans)])

    def seconds(self, ticks: ArrayLike) -> list[float]:
        ticks = np.asarray(ticks, float)
        span = np.searchsorted(self._ticks, ticks, side="right") - 1
        seconds = self._seconds[span] + (ticks - self._ticks[span]) * self._seconds_per_tick[span]
        return seconds.round(6).tolist()
