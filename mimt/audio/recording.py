"""Sound in memory."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
import soxr
from numpy.typing import NDArray

# -80 dB of full scale: just above the dither of a 16-bit file.
SILENCE_PEAK = 1e-4
_PIECE_SAMPLES = 2**19


@dataclass(frozen=True, eq=False)
class Recording:
    """Mono samples, with time zero at the first of them."""

    samples: NDArray[np.float32]
    sample_rate: int
    warnings: tuple[str, ...] = ()

    @property
    def seconds(self) -> float:
        return len(self.samples) / self.sample_rate

    @property
    def peak(self) -> float:
        return float(max(self.samples.max(initial=0), -self.samples.min(initial=0)))

    @property
    def is_silent(self) -> bool:
        return self.peak < SILENCE_PEAK

    def resampled(self, sample_rate: float) -> NDArray[np.float32]:
        if sample_rate == self.sample_rate:
            return self.samples
        return soxr.resample(self.samples, self.sample_rate, sample_rate)

    def pieces(self, sample_rate: float) -> Iterator[NDArray[np.float32]]:
        """Yield the `resampled` sound some seconds at a time."""
        starts = range(0, len(self.samples), _PIECE_SAMPLES)
        own = (self.samples[start : start + _PIECE_SAMPLES] for start in starts)
        return resampled_pieces(own, self.sample_rate, sample_rate)


def resampled_pieces(
    pieces: Iterable[NDArray[np.float32]], old_rate: float, new_rate: float
) -> Iterator[NDArray[np.float32]]:
    if old_rate == new_rate:
        yield from pieces
        return
    resampler = soxr.ResampleStream(old_rate, new_rate, 1)
    for piece in pieces:
        yield resampler.resample_chunk(np.ascontiguousarray(piece, np.float32))
    yield resampler.resample_chunk(np.zeros(0, np.float32), last=True)
