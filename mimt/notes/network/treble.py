"""The octave above the detector's own rate, where cymbals ring and amplifiers are silent."""

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from mimt.notes.network.envelopes import HOP, MARGIN, SAMPLE_RATE, as_volumes

WIDE_RATE = 2 * SAMPLE_RATE
TREBLE_BANDS = 16  # of 500 Hz, from 8 to 16 kHz
TREBLE_VIEWS = 2  # it is looked at twice a frame, as the drum heads step

_WINDOW = 512
_TAPER = (np.hanning(_WINDOW + 1)[:-1] / _WINDOW).astype(np.float32)
_GAIN = 16  # cymbals are far quieter than the notes for which the volumes' floor was set

Samples = NDArray[np.float32]


def split_treble(wide: Samples) -> tuple[Samples, Samples]:
    """Return what lies below 8 kHz, and what lies above, moved down to 0 Hz.

    `wide` is at `WIDE_RATE`, and both results are at half of it.
    """
    length = len(wide) // 2
    spectrum, bins = fft.rfft(wide[: 2 * length]) / 2, length // 2
    return fft.irfft(spectrum[: bins + 1], length), fft.irfft(spectrum[bins:], length)


def treble_volumes(treble: Samples) -> NDArray[np.float32]:
    """Return log volumes as (views, bands, frames), for the frames of `envelopes`."""
    frames = (len(treble) - 2 * MARGIN) // HOP + 1
    first = MARGIN - HOP // 4 - _WINDOW // 2
    slices = np.lib.stride_tricks.sliding_window_view(treble[first:], _WINDOW)
    sizes = np.abs(fft.rfft(slices[:: HOP // TREBLE_VIEWS][: TREBLE_VIEWS * frames] * _TAPER))
    bands = sizes[:, :-1].reshape(frames, TREBLE_VIEWS, TREBLE_BANDS, -1).mean(axis=-1)
    return as_volumes(np.ascontiguousarray(bands.transpose(1, 2, 0)) * _GAIN)
