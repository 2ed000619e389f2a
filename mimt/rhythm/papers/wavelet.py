"""Tempo from the autocorrelation of wavelet envelopes (Tzanetakis, Essl and Cook, 2001)."""

import numpy as np

from mimt.audio.recording import Recording

_RATE, _OCTAVES = 22_050, 5
# The envelopes keep one sample in this many: 172 a second.
_DECIMATION = 128
_WINDOW_SECONDS, _HOP_SECONDS = 6, 1
_SLOWEST, _FASTEST = 40, 200
_PEAKS = 3


def wavelet_tempo(recording: Recording) -> float | None:
    """Return the highest peak of the beat histogram, or None if nothing repeats."""
    import pywt
    from scipy import signal

    samples = recording.resampled(_RATE)
    samples = np.pad(samples, (0, _RATE * _DECIMATION // 64 + -len(samples) % _DECIMATION))
    rate, length = _RATE / _DECIMATION, len(samples) // _DECIMATION
    envelope = np.zeros(length)
    for band in pywt.wavedec(samples[: length * _DECIMATION], "db2", "periodization", _OCTAVES):
        rectified = np.abs(band).reshape(length, -1).mean(axis=1)
        smooth = signal.lfilter([0.25], [1, -0.75], rectified)
        envelope += smooth / (smooth.mean() + 1e-12)

    shortest, longest = int(60 * rate / _FASTEST), int(60 * rate / _SLOWEST) + 2
    size, histogram = int(_WINDOW_SECONDS * rate), np.zeros(longest)
    for start in range(0, max(length - size, 1), int(_HOP_SECONDS * rate)):
        window = envelope[start : start + size] - envelope[start : start + size].mean()
        likeness = signal.correlate(window, window)[len(window) - 1 :][:longest]
        lags = signal.find_peaks(likeness, height=0)[0]
        lags = lags[lags >= shortest]
        lags = lags[np.argsort(likeness[lags])[-_PEAKS:]]
        histogram[lags] += likeness[lags] / (likeness[0] + 1e-12)
    histogram = np.convolve(histogram, [0.5, 1, 0.5], "same")
    return float(60 * rate / histogram.argmax()) if histogram.any() else None
