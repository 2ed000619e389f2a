"""The tracked beats and bars, as the frame in which passages are compared."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy import signal

from mimt.music.transcription import Transcription

Array = NDArray[np.floating]
Indices = NDArray[np.intp]

# A note this many beats ahead of a beat was played early, and belongs to that beat.
EARLY_BEATS = 1 / 8
# Beats are carried on this far past both ends, so that the first and last bars are whole.
_SPARE_BEATS = 16
_STEADY_BEATS, _BEAT_ERROR_SECONDS = 13, 0.025


@dataclass(frozen=True, eq=False)
class Bars:
    """Bar `i` runs from beat `lines[i]` to beat `lines[i + 1]`, and beat `n` is at `beats[n]`."""

    beats: Array
    lines: Indices

    @classmethod
    def of(cls, transcription: Transcription) -> Self | None:
        """Return the bars from the first note to the last, or None if there are not two."""
        onsets = [note.onset for part in transcription.parts for note in part.notes]
        if len(transcription.downbeats) < 2 or not onsets:
            return None
        tracked, spare = np.array(transcription.beats), np.arange(1, _SPARE_BEATS + 1)
        first_step, last_step = np.diff(tracked)[[0, -1]]
        before, after = tracked[0] - first_step * spare[::-1], tracked[-1] + last_step * spare
        beats = np.concatenate([before, tracked, after])
        lines = np.unique(np.searchsorted(beats, np.array(transcription.downbeats) - 1e-3))
        if len(lines) < 2:
            return None
        outer = np.clip([2 * lines[0] - lines[1], 2 * lines[-1] - lines[-2]], 1, len(beats) - 2)
        bars = cls(beats, np.unique([*lines, *outer]))
        first, last = bars.bar_at(np.array([min(onsets), max(onsets)]))
        lines = bars.lines[max(first, 0) : last + 2]
        return cls(beats, lines) if len(lines) > 2 else None

    def steadied(self) -> Self:
        """Take out the tracker's errors, which differ from one playing of a bar to the next."""
        steady = signal.savgol_filter(self.beats, _STEADY_BEATS, 2)
        reach = min(_BEAT_ERROR_SECONDS, np.diff(self.beats).min() / 4)
        return replace(self, beats=steady.clip(self.beats - reach, self.beats + reach))

    def __len__(self) -> int:
        return len(self.lines) - 1

    @property
    def counts(self) -> Indices:
        return np.diff(self.lines)

    @property
    def beat_seconds(self) -> float:
        return float(np.median(np.diff(self.beats)))

    def beats_at(self, seconds: Array) -> Array:
        return np.interp(seconds, self.beats, np.arange(len(self.beats)))

    def seconds_at(self, beats: Array | Indices) -> Array:
        return np.interp(beats, np.arange(len(self.beats)), self.beats)

    def bar_at(self, seconds: Array) -> Indices:
        """Return -1 before the first bar, and one past the last after it."""
        return np.searchsorted(self.lines, self.beats_at(seconds) + EARLY_BEATS, "right") - 1
