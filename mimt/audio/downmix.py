"""Mix channels to one without losing what any of them plays."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from mimt.audio.decoding import Block

# About 90 ms: fine enough to tell one instrument's partials from another's.
_PROBE_LENGTH = 4096
# A partial has cancelled when the mean keeps less than this share of its power (-17 dB).
_CANCELLED_POWER = 0.02
# Unrelated channels cancel 2% of the sound by chance; five times that is an inverted instrument.
_TOLERATED_LOSS = 0.1
# Turns the phase of everything down to a bass's lowest string.
_HILBERT_HALF_LENGTH = 2048


class MeanDownmix:
    """The mean of the channels, which watches whether they cancel each other."""

    def __init__(self) -> None:
        self._heard = self._cancelled = 0.0

    def __call__(self, blocks: Iterable[Block]) -> Iterator[NDArray[np.float32]]:
        for block in blocks:
            channels = block.shape[1]
            if channels > 1:
                self._probe(block)
            yield block @ np.full(channels, 1 / channels, np.float32)

    @property
    def lost_music(self) -> bool:
        return self._cancelled > _TOLERATED_LOSS * self._heard

    def _probe(self, block: Block) -> None:
        for start in range(0, len(block), 4 * _PROBE_LENGTH):
            piece = block[start : start + _PROBE_LENGTH]
            spectra = np.fft.rfft(piece.T * np.hanning(len(piece)))
            apart = (np.abs(spectra) ** 2).sum(axis=0)
            together = np.abs(spectra.sum(axis=0)) ** 2 / 2
            self._heard += apart.sum()
            self._cancelled += apart[together < _CANCELLED_POWER * apart].sum()


def phase_spread_downmix(blocks: Iterable[Block]) -> Iterator[NDArray[np.float32]]:
    """Sum the channels, each turned by its own phase angle.

    Two channels then meet at a right angle, so that a sound comes through as loud whether they
    carry it in phase or inverted. A constant turn moves no onset and changes no spectrum.
    """
    from scipy.signal import oaconvolve

    half = _HILBERT_HALF_LENGTH
    lags = np.arange(-half, half + 1)
    hilbert = np.divide(2, np.pi * lags, where=lags % 2 == 1, out=np.zeros(len(lags)))
    hilbert *= np.hamming(len(lags))

    def mix(rows: NDArray[np.float64]) -> NDArray[np.float32]:
        turned = oaconvolve(rows[1], hilbert, mode="valid")
        return (rows[0, half:-half] + turned).astype(np.float32)

    held = np.zeros((2, half))
    for block in blocks:
        angles = np.linspace(0, np.pi, block.shape[1], endpoint=False)
        weights = np.stack([np.cos(angles), np.sin(angles)]) / len(angles)
        held = np.hstack([held, weights @ block.T])
        if held.shape[1] > 2 * half:
            yield mix(held)
            held = held[:, -2 * half :]
    if held.shape[1] > half:
        yield mix(np.pad(held, ((0, 0), (0, half))))
