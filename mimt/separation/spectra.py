"""Spleeter's short-time Fourier transform, which every separator here shares."""

import numpy as np
from numpy.typing import NDArray
from scipy import fft

SAMPLE_RATE = 44_100
WINDOW = 4096
OVERLAP = 4
HOP = WINDOW // OVERLAP
ALL_BINS = WINDOW // 2 + 1

Samples = NDArray[np.float32]  # (..., sample)
Spectra = NDArray[np.complex64]  # (..., frame, bin)

# The squares of four overlapping Hann windows add up to this.
_WINDOW_GAIN = 1.5


def _hann(window: int) -> Samples:
    return np.hanning(window + 1)[:-1].astype(np.float32)


def spectra_of(samples: Samples, window: int = WINDOW) -> Spectra:
    """Return every frame that lies wholly within the samples."""
    frames = np.lib.stride_tricks.sliding_window_view(samples, window, axis=-1)
    return fft.rfft(frames[..., :: window // OVERLAP, :] * _hann(window))


def overlap_added(spectra: Spectra) -> Samples:
    """Invert `spectra_of`. The first and last three hops need the neighbouring frames added."""
    *outer, count, _ = spectra.shape
    frames = fft.irfft(spectra)
    frames *= _hann(WINDOW) / np.float32(_WINDOW_GAIN)
    hops = np.zeros((*outer, count + OVERLAP - 1, HOP), np.float32)
    for part in range(OVERLAP):
        hops[..., part : part + count, :] += frames[..., part * HOP : (part + 1) * HOP]
    return hops.reshape(*outer, -1)
