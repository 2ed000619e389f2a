"""A MIDI file's tempo map."""

import numpy as np
from numpy.typing import ArrayLike

from mimt.midi_input.events import TEMPO, MidiFile

_DEFAULT_MICROSECONDS_PER_QUARTER = 500_000  # the MIDI standard's 120 BPM


class Clock:
    """Turns ticks into seconds."""

    def __init__(self, file: MidiFile) -> None:
        self.ticks_per_quarter = ticks_per_quarter = file.ticks_per_quarter
        tempos = [] if file.counts_frames else file.of_kind(TEMPO, min_length=3)
        stated = {e.tick: pace for e in tempos if (pace := int.from_bytes(e.data[:3]))}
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
