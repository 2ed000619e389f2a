"""The volumes that the detector reads: each pitch's envelope, through three window lengths."""

from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy import fft, sparse

SAMPLE_RATE = 16_000
HOP = 512
HOP_SECONDS = HOP / SAMPLE_RATE

LOWEST_PITCH = 21  # the piano's 88 keys
PITCHES = 88
BINS_PER_SEMITONE = 3
BINS = 99 * BINS_PER_SEMITONE  # up to the Nyquist frequency, for the harmonics of high notes
BANDS = 64

# The long window tells bass notes apart; the short one places attacks.
LONG_WINDOW, MIDDLE_WINDOW, SHORT_WINDOW = 4096, 1536, 640
# (window, delay in samples). The short window looks twice a frame, so no attack falls in a gap.
VIEWS = ((LONG_WINDOW, 0), (MIDDLE_WINDOW, 0), (SHORT_WINDOW, -HOP // 4), (SHORT_WINDOW, HOP // 4))
ROWS_PER_VIEW = BINS + BANDS
MARGIN = LONG_WINDOW // 2

# About 60 dB below a sine at unit RMS: anything quieter is the codec's or the room's.
_FLOOR = 4e-4


def samples_needed(frames: int) -> int:
    return (frames - 1) * HOP + 2 * MARGIN


def envelopes(samples: NDArray[np.float32]) -> NDArray[np.float32]:
    """Return log volumes as (views, pitch bins then broad bands, frames).

    The samples should be near unit RMS. The first frame is centred `MARGIN` samples in.
    """
    frames = (len(samples) - 2 * MARGIN) // HOP + 1
    volumes = np.empty((len(VIEWS), ROWS_PER_VIEW, frames), np.float32)
    for view, (window, delay) in enumerate(VIEWS):
        first = MARGIN + delay - window // 2
        slices = np.lib.stride_tricks.sliding_window_view(samples[first:], window)[::HOP][:frames]
        taper, filters = analysis(window)
        volumes[view] = filters @ np.abs(fft.rfft(slices * taper)).T
    return as_volumes(volumes)


def as_volumes(magnitudes: NDArray[np.float32]) -> NDArray[np.float32]:
    """Return magnitudes on the network's logarithmic scale, on which silence is -1."""
    return np.log1p(magnitudes / _FLOOR) / 2 - 1


@cache
def analysis(window: int) -> tuple[NDArray[np.float32], sparse.csr_array]:
    """Return the taper, and triangular filters that are never narrower than one FFT bin."""
    pitches = LOWEST_PITCH + (np.arange(BINS) - 1) / BINS_PER_SEMITONE
    pitch_hz = 440 * 2 ** ((pitches - 69) / 12)
    # Nearly linear below 200 Hz, where kick and toms differ, and logarithmic above.
    band_hz = np.geomspace(230, 7900, BANDS) - 200
    centres = np.concatenate([pitch_hz, band_hz])[:, None]
    spacing = np.concatenate([np.gradient(pitch_hz), np.gradient(band_hz)])[:, None]
    distance = np.abs(fft.rfftfreq(window, 1 / SAMPLE_RATE) - centres)
    weights = np.maximum(0, 1 - distance / np.maximum(spacing, SAMPLE_RATE / window))
    weights /= np.sqrt(weights.sum(axis=1, keepdims=True))
    taper = np.hanning(window + 1)[:-1] / window
    return taper.astype(np.float32), sparse.csr_array(weights.astype(np.float32))
