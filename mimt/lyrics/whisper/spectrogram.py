"""The log-mel spectrogram that Whisper was trained on."""

import numpy as np
from numpy.typing import NDArray

SAMPLE_RATE = 16_000
WINDOW_SECONDS = 30
_FFT, _HOP = 400, 160


def log_mel(samples: NDArray[np.float32], bands: int) -> NDArray[np.float32]:
    """Return bands by 3,000 frames. A shorter sound is followed by silence."""
    padded = np.zeros(WINDOW_SECONDS * SAMPLE_RATE, np.float32)
    padded[: len(samples)] = samples[: len(padded)]
    padded = np.pad(padded, _FFT // 2, "reflect")
    frames = np.lib.stride_tricks.sliding_window_view(padded, _FFT)[::_HOP][:-1]
    power = np.abs(np.fft.rfft(frames * np.hanning(_FFT + 1)[:-1])) ** 2
    level = np.log10(np.maximum(_filters(bands) @ power.T, 1e-10))
    return ((np.maximum(level, level.max() - 8) + 4) / 4).astype(np.float32)


def _filters(bands: int) -> NDArray[np.float64]:
    """Slaney's triangles of equal area: evenly spaced up to 1 kHz, and by ratios above."""
    step = np.log(6.4) / 27
    mels = np.linspace(0, 15 + np.log(SAMPLE_RATE / 2000) / step, bands + 2)
    edges = np.where(mels < 15, mels * 200 / 3, 1000 * np.exp(step * (mels - 15)))
    hertz = np.fft.rfftfreq(_FFT, 1 / SAMPLE_RATE)
    corners = zip(edges, edges[1:], edges[2:], strict=False)
    return np.array([np.interp(hertz, c, [0, 2 / (c[2] - c[0]), 0]) for c in corners])
