"""Follow the pitch and the level of one note's partials in a mix."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from mimt.audio import Recording

RATE, HOP = 11_025, 110
HOP_SECONDS = HOP / RATE
# Frames are 46 ms long, and twice that for notes whose partials would run together.
WINDOW, LONG_WINDOW, LOW_PITCH = 512, 1024, 45
SHORT_WINDOW = 128
# Against the whole recording's level, a bin that is weaker than this is silent.
FLOOR = 0.02
PARTIALS, HIGHEST_HZ = 10, 4000.0
# Pitches are tried this many semitones apart.
STEP = 0.125
_TAPERS = {
    size: np.hanning(size).astype(np.float32) for size in (SHORT_WINDOW, WINDOW, LONG_WINDOW)
}
_BINS = int(HIGHEST_HZ * LONG_WINDOW / RATE) + 8


@dataclass(frozen=True, eq=False)
class Track:
    """For each frame: its time, the pitch, and how far the partials stand out (0 to 1)."""

    times: np.ndarray
    pitches: np.ndarray
    clarity: np.ndarray


class Partials:
    """Spectra are taken only where they are asked for, so that a song costs little."""

    def __init__(self, recording: Recording, tuning: float) -> None:
        samples = np.pad(recording.resampled(RATE), LONG_WINDOW)
        self._windows = {size: sliding_window_view(samples, size) for size in _TAPERS}
        self._floor = max(float(samples[::7].std()), 1e-6) * FLOOR
        self._tuning = round(tuning, 1)

    def spectra(self, times: np.ndarray, pitches: np.ndarray) -> np.ndarray:
        """Return the magnitudes around each row of times, with a window that suits its pitch."""
        spectra = np.empty((*times.shape, _BINS), np.float32)
        for size, rows in ((LONG_WINDOW, pitches < LOW_PITCH), (WINDOW, pitches >= LOW_PITCH)):
            if rows.any():
                spectra[rows] = np.abs(
                    fft.rfft(self._frames(times[rows], size), LONG_WINDOW)[..., :_BINS]
                )
        return spectra

    def _frames(self, times: np.ndarray, size: int) -> np.ndarray:
        frames = self._windows[size]
        starts = np.rint(times * RATE).astype(int) + LONG_WINDOW - size // 2
        return np.asarray(
            frames[np.minimum(np.maximum(starts, 0), len(frames) - 1)] * _TAPERS[size]
        )

    def track(self, start: float, end: float, lowest: int, highest: int) -> Track:
        """Follow the strongest pitch from a semitone below `lowest` to one above `highest`."""
        times = np.arange(start, max(end, start + HOP_SECONDS), HOP_SECONDS)
        spectra = self.spectra(times[None], np.array([lowest]))[0]
        pitches, on, between = _combs(lowest, highest, self._tuning)
        soft = np.sqrt(spectra)
        peaks, troughs = soft @ on, soft @ between
        salience = peaks - troughs / 2
        best = np.clip(salience.argmax(axis=1), 1, len(pitches) - 2)
        frames = np.arange(len(times))
        left, top, right = (salience[frames, best + side] for side in (-1, 0, 1))
        lean = np.clip((right - left) / np.maximum(2 * (2 * top - left - right), 1e-9), -1, 1)
        clarity = 1 - troughs[frames, best] / np.maximum(peaks[frames, best], 1e-9)
        return Track(times, pitches[best] + STEP * lean, clarity)

    def levels(
        self, spectra: np.ndarray, pitches: np.ndarray, count: int, *, between: bool = False
    ) -> np.ndarray:
        """Return the dB of the first partials of each row's pitch, or of the gaps between them."""
        hz = _hz(pitches, self._tuning)[:, None, None] * (np.arange(1, count + 1) + between / 2)
        # A partial that is too high to be seen is stood in for by a lower one.
        fundamental = _hz(pitches, self._tuning)[:, None, None]
        hz -= fundamental * np.maximum(np.ceil((hz - HIGHEST_HZ) / fundamental), 0)
        bins = np.clip(np.rint(hz * LONG_WINDOW / RATE).astype(int), 0, _BINS - 1)
        return np.asarray(20 * np.log10(np.take_along_axis(spectra, bins, axis=2) + self._floor))

    def bands(self, times: np.ndarray, edges: Sequence[tuple[float, float]]) -> np.ndarray:
        """Return the dB in each band, along a last axis, in frames short enough for a drum."""
        power = np.abs(fft.rfft(self._frames(times, SHORT_WINDOW))) ** 2
        hz = fft.rfftfreq(SHORT_WINDOW, 1 / RATE)[:, None]
        inside = (hz >= [low for low, _ in edges]) & (hz < [high for _, high in edges])
        return np.asarray(10 * np.log10(power @ inside.astype(np.float32) + self._floor**2))


def _hz(pitches: np.ndarray, tuning: float) -> np.ndarray:
    return tuning * 2 ** ((pitches - 69) / 12)


@lru_cache(maxsize=256)
def _combs(lowest: int, highest: int, tuning: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the pitches to try, and for each the mean over its partials and over the gaps."""
    pitches = np.arange(lowest - 1, highest + 1 + STEP, STEP)
    hz = _hz(pitches, tuning)
    count = int(np.clip(HIGHEST_HZ // hz[-1], 1, PARTIALS))
    combs = []
    for numbers in (np.arange(1, count + 1), np.arange(1, count + 1) + 0.5):
        places = np.minimum(numbers[:, None] * hz * LONG_WINDOW / RATE, _BINS - 2)
        below, columns = places.astype(int), np.arange(len(pitches))
        comb = np.zeros((_BINS, len(pitches)), np.float32)
        np.add.at(comb, (below, columns), (1 - places + below) / count)
        np.add.at(comb, (below + 1, columns), (places - below) / count)
        combs.append(comb)
    return pitches, combs[0], combs[1]
