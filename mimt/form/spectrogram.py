"""The sound by semitone. It tells a note that the detector missed from one that was not played."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from mimt.audio.recording import Recording
from mimt.audio.spectra import magnitudes

LOWEST_PITCH, SEMITONES = 21, 99  # up to 8 kHz

_RATE, _WINDOW, _HOP = 16_000, 2048, 384
_RANGE_DB = 70


@dataclass(frozen=True, eq=False)
class Spectrogram:
    """`decibels` are (frame, semitone), and 0 at the piece's loud level."""

    decibels: NDArray[np.float16]
    frame_seconds: float

    def at(self, seconds: NDArray[np.floating]) -> NDArray[np.float32]:
        frames = np.rint(seconds / self.frame_seconds).astype(int)
        return self.decibels.take(frames, axis=0, mode="clip").astype(np.float32)


def spectrogram_of(recording: Recording, tuning: float) -> Spectrogram:
    """`tuning` is A in Hz."""
    centres = tuning * 2 ** ((LOWEST_PITCH + np.arange(SEMITONES) - 69) / 12)
    widths = np.maximum(centres * (2 ** (1 / 12) - 1), _RATE / _WINDOW)
    distances = np.abs(fft.rfftfreq(_WINDOW, 1 / _RATE)[:, None] - centres) / widths
    filters = (1 - distances).clip(0).astype("f")
    blocks = magnitudes(recording.pieces(_RATE), _WINDOW, _HOP)
    power = np.concatenate([block**2 @ filters for block in blocks])
    loud = np.percentile(power.max(axis=1), 90) + 1e-20
    decibels = 10 * np.log10(power / loud + 10 ** (-_RANGE_DB / 10))
    return Spectrogram(decibels.astype(np.float16), _HOP / _RATE)
