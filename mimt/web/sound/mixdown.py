"""A WAV that is mixed while it is read: some stems, in another key. Any part can be read alone."""

import struct
import wave
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

_HEADER = struct.Struct("<4sI4s4sIHHIIHH4sI")
_BLOCK_BYTES = 1 << 19


class Mixdown:
    """The sum of mono files of 16 bits.

    It is transposed by stating another sample rate, and so it is also faster or slower. The page
    plays it at the inverse speed, at which the browser keeps its pitch.
    """

    def __init__(self, copy: Path, tracks: Sequence[Path], semitones: int) -> None:
        with wave.open(str(copy)) as file:
            rate, length = round(file.getframerate() * 2 ** (semitones / 12)), 2 * file.getnframes()
        self._tracks, self.size = tracks, _HEADER.size + length
        layout = (16, 1, 1, rate, 2 * rate, 2, 16)  # integers, one channel, 16 bits
        self._header = _HEADER.pack(
            b"RIFF", self.size - 8, b"WAVE", b"fmt ", *layout, b"data", length
        )

    def read(self, start: int, stop: int) -> Iterator[bytes]:
        yield self._header[start:stop]
        for first in range(max(start - _HEADER.size, 0), stop - _HEADER.size, _BLOCK_BYTES):
            count = min(_BLOCK_BYTES, stop - _HEADER.size - first)
            yield self._samples(first // 2, count // 2 + 2)[first % 2 :][:count]

    def _samples(self, first: int, count: int) -> bytes:
        total = np.zeros(count, np.int32)
        for track in self._tracks:
            with wave.open(str(track)) as file:
                file.setpos(min(first, file.getnframes()))
                samples = np.frombuffer(file.readframes(count), np.int16)
            total[: len(samples)] += samples
        return total.clip(-32_768, 32_767).astype("<i2").tobytes()
