"""From a file or an array to its stems, block by block."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from mimt.audio.decoding import Stream
from mimt.audio.loading import AudioSource, cut, open_source
from mimt.errors import MimtError
from mimt.runtime.progress import Progress
from mimt.separation.centre import CentreSeparator
from mimt.separation.separator import Separator
from mimt.separation.spectra import Samples
from mimt.separation.splitting import split

# Channels that differ by less than this share of their power (-50 dB) differ by the codec's noise.
_SAME_CHANNELS = 1e-5


@dataclass(frozen=True)
class Passage:
    """A source between two times in seconds."""

    source: AudioSource
    start: float | None = None
    end: float | None = None


@dataclass(frozen=True)
class StemStream:
    """Blocks of (stem, channel, sample). `warnings` is complete once they have run out."""

    names: tuple[str, ...]
    sample_rate: int
    blocks: Iterator[Samples]
    warnings: list[str]


@contextmanager
def separating(passage: Passage, separator: Separator, progress: Progress) -> Iterator[StemStream]:
    with open_source(passage.source) as stream:
        blocks = _read(stream, passage, progress)
        if isinstance(separator, CentreSeparator):
            blocks = _in_stereo(blocks)
        stems = split(blocks, stream.sample_rate, separator)
        yield StemStream(separator.stems, stream.sample_rate, stems, stream.warnings)
    progress("stems", 1)


def _read(stream: Stream, passage: Passage, progress: Progress) -> Iterator[Samples]:
    start, end = passage.start or 0.0, passage.end or math.inf
    expected, count = (min(stream.stated_seconds or math.inf, end) - start) * stream.sample_rate, 0
    for block in cut(stream, start, end):
        progress("stems", count / max(expected, count, 1) * 0.95)
        count += len(block)
        yield block.T


def _in_stereo(blocks: Iterator[Samples]) -> Iterator[Samples]:
    """Many files hold one channel twice, which only shows once all of it has been read."""
    whole = sides = 0.0
    for block in blocks:
        if len(block) != 2:
            raise MimtError("the centre can be told from the sides in stereo only")
        whole += float(np.square(block).sum())
        sides += float(np.square(block[0] - block[1]).sum())
        yield block
    if sides < _SAME_CHANNELS * whole:
        raise MimtError("its two channels are the same, so it has no centre and no sides")
