"""From a file or an array to a mono recording at a standard level."""

import math
import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mimt.audio.decoding import Block, Stream, lasts_beyond, stream_array, stream_file
from mimt.audio.downmix import MeanDownmix, phase_spread_downmix
from mimt.audio.recording import Recording, resampled_pieces
from mimt.errors import MimtError, blaming
from mimt.storage.limits import MAX_HOURS, MAX_SECONDS

AudioSource = str | os.PathLike[str] | tuple[ArrayLike, float]
_Downmix = Callable[[Iterable[Block]], Iterator[NDArray[np.float32]]]

# No stage listens above 22 kHz, so a higher rate would only cost memory.
MAX_SAMPLE_RATE = 44_100
_TOO_LONG = (
    f"it is longer than the limit of {MAX_HOURS} hours; choose a part with --start and --end"
)


def load_recording(
    source: AudioSource, *, start: float | None = None, end: float | None = None
) -> Recording:
    """Return the sound between `start` and `end` (seconds) of a file or of (samples, rate).

    Unless it is silent, it is scaled to a peak of 1, so that no later stage depends on its level.
    """
    recording = load_unscaled(source, start=start, end=end)
    samples = recording.samples
    if not recording.is_silent:
        samples /= recording.peak
    return recording


def load_unscaled(
    source: AudioSource, *, start: float | None, end: float | None, max_rate: int = MAX_SAMPLE_RATE
) -> Recording:
    """The same at its own level, for tracks that must keep their balance."""
    window = (start or 0.0, math.inf if end is None else end)
    with blaming(Path(source) if isinstance(source, str | os.PathLike) else "the array"):
        if not 0 <= window[0] < window[1]:
            raise MimtError("the start must be at 0 s or later, and before the end")
        mean = MeanDownmix()
        recording = _read(source, window, mean, max_rate)
        if mean.lost_music:
            del recording
            recording = _read(source, window, phase_spread_downmix, max_rate)
    samples = recording.samples
    samples -= samples.mean(dtype=np.float64)
    return recording


def open_source(source: AudioSource) -> AbstractContextManager[Stream]:
    if isinstance(source, str | os.PathLike):
        return stream_file(Path(source))
    return nullcontext(stream_array(*source))


def _read(
    source: AudioSource, window: tuple[float, float], downmix: _Downmix, max_rate: int
) -> Recording:
    with open_source(source) as stream:
        if min(stream.stated_seconds or 0, window[1]) - window[0] > MAX_SECONDS:
            raise MimtError(_TOO_LONG)
        if stream.may_be_too_long and window[1] - window[0] > MAX_SECONDS:
            assert isinstance(source, str | os.PathLike), "an array's length is known"
            if lasts_beyond(Path(source), window[0] + MAX_SECONDS):
                raise MimtError(_TOO_LONG)
        rate = min(stream.sample_rate, max_rate)
        # A bytearray grows in place, where joining a list of blocks would hold everything twice.
        samples = bytearray()
        for block in resampled_pieces(downmix(cut(stream, *window)), stream.sample_rate, rate):
            samples += block.tobytes()
            if len(samples) / block.itemsize / rate > MAX_SECONDS:
                raise MimtError(_TOO_LONG)
    if not samples:
        raise MimtError("it holds no samples")
    return Recording(np.frombuffer(samples, np.float32), rate, tuple(stream.warnings))


def cut(stream: Stream, start: float, end: float) -> Iterator[Block]:
    """Count samples instead of seeking, which is inexact in most compressed formats."""
    first, last, position = start * stream.sample_rate, end * stream.sample_rate, 0
    for block in stream.blocks:
        begin, stop = (round(min(max(at - position, 0), len(block))) for at in (first, last))
        if not np.isfinite(block[begin:stop]).all():
            raise MimtError("some of its samples are NaN or infinite")
        if begin < stop:
            yield block[begin:stop]
        position += len(block)
        if position >= last:
            return
    if position <= first:
        seconds = position / stream.sample_rate
        raise MimtError(f"it ends at {seconds:.1f} s, before the start at {start:g} s")
