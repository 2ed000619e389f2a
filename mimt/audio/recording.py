"""Sound in memory."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain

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
    """Resample along the last axis. The pieces' other axes are alike."""
    pieces = iter(pieces)
    if old_rate == new_rate:
        yield from pieces
    elif (first := next(pieces, None)) is not None:
        shape = first.shape[:-1]
        rows = int(np.prod(shape))
        resampler = soxr.ResampleStream(old_rate, new_rate, rows)
        end = np.zeros((*shape, 0), np.float32)
        for piece in chain([first], pieces, [end]):
            columns = np.ascontiguousarray(piece.reshape(rows, piece.shape[-1]).T, np.float32)
            resampled = resampler.resample_chunk(columns, last=piece is end)
            yield resampled.T.reshape(*shape, len(resampled))


def windows_of(
    pieces: Iterator[NDArray[np.float32]], spans: Iterable[tuple[int, int]]
) -> Iterator[NDArray[np.float32]]:
    """Yield what a stream has of each (first, length), along its first axis, holding no more.

    The spans are in order. One that reaches beyond either end of the stream comes short.
    """
    held, start = next(pieces, np.zeros(0, np.float32)), 0
    for first, length in spans:
        inside, stop = max(0, first), first + length
        while start + len(held) < stop and (piece := next(pieces, None)) is not None:
            passed = min(inside - start, len(held))
            held, start = np.concatenate([held[passed:], piece]), start + passed
        yield held[inside - start : stop - start]
