"""Read a file or an array as blocks of samples, so that its channels are never all in memory."""

import itertools
import math
import numbers
from collections.abc import Generator, Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mimt.audio.containers import (
    NothingDecoded,
    links_of,
    main_track,
    open_container,
    refuse_non_media,
    stated_seconds,
    wave_is_truncated,
    why_undecodable,
)
from mimt.audio.frames import as_floats, frames_of
from mimt.errors import MimtError
from mimt.storage.limits import MAX_SECONDS

if TYPE_CHECKING:
    import av

Block = NDArray[np.float32]  # one row per instant, one column per channel

# About a second and a half: long enough that Python's overhead per block does not count.
BLOCK_LENGTH = 65_536
# No recorder samples slower or faster; outside this range a header or an argument is wrong.
SAMPLE_RATES = range(1_000, 768_001)
MAX_CHANNELS = 64
# Headers round, and count the encoder's padding; a real loss is longer.
_DURATION_SLACK_SECONDS = 1.0


@dataclass
class Stream:
    """Sound on its way in. `warnings` is complete once `blocks` has run out.

    `may_be_too_long` is set where the file states no length, and its size does not rule that out.
    """

    sample_rate: int
    stated_seconds: float | None
    blocks: Generator[Block, None, None]
    warnings: list[str] = field(default_factory=list)
    may_be_too_long: bool = False


def stream_array(samples: ArrayLike, sample_rate: float) -> Stream:
    """Read samples of any number type. The shorter of two axes holds the channels."""
    if not isinstance(sample_rate, numbers.Real) or not (
        SAMPLE_RATES.start <= float(sample_rate) < SAMPLE_RATES.stop
    ):
        raise MimtError(f"{sample_rate!r} is not a sample rate; pass (samples, rate in Hz)")
    try:
        array = np.asarray(samples)
    except ValueError as error:
        raise MimtError("the channels differ in length") from error
    if array.dtype.kind not in "iuf" or array.ndim not in (1, 2):
        raise MimtError("the samples must be real numbers in one or two dimensions")
    if not array.size:
        raise MimtError("it holds no samples")
    if array.ndim == 1:
        array = array[:, None]
    elif array.shape[0] < array.shape[1]:
        array = array.T
    if array.shape[1] > MAX_CHANNELS:
        raise MimtError(f"it has {array.shape[1]} channels; the limit is {MAX_CHANNELS}")
    blocks = (_as_float(array[i : i + BLOCK_LENGTH]) for i in range(0, len(array), BLOCK_LENGTH))
    return Stream(round(sample_rate), len(array) / sample_rate, blocks)


def _as_float(samples: NDArray[Any]) -> Block:
    if samples.dtype.kind == "f":
        return samples.astype(np.float32)
    centre = 2.0 ** (8 * samples.itemsize - 1) if samples.dtype.kind == "u" else 0.0
    # Wide integers often hold 16-bit values, which their own full scale would turn into silence.
    return ((samples - centre) / (128 if samples.itemsize == 1 else 32_768)).astype(np.float32)


@contextmanager
def stream_file(path: Path) -> Iterator[Stream]:
    """Read the main sound track of anything that FFmpeg decodes, whatever the file is named."""
    import av

    try:
        with path.open("rb") as file:
            head = file.read(4096)
            refuse_non_media(head)
            try:
                stream = _stream_links(links_of(file, head))
                if wave_is_truncated(head, path.stat().st_size):
                    stream.warnings.append("the file is truncated: its end is missing")
                with closing(stream.blocks):
                    yield stream
            except (av.FFmpegError, NothingDecoded) as error:
                raise MimtError(why_undecodable(head)) from error
    except OSError as error:
        raise MimtError(f"cannot read it: {error.strerror or error}") from error


@dataclass(frozen=True)
class _Link:
    """A file, or one of those that are chained in it. `guessed_seconds` may rest on a bit rate."""

    file: IO[bytes]
    sample_rate: int
    layout: "av.AudioLayout"
    stated_seconds: float | None
    guessed_seconds: float


def _probe(file: IO[bytes]) -> _Link:
    with open_container(file) as container:
        track = main_track(container)
        if (first := next(frames_of(container, track, []), None)) is None:
            raise NothingDecoded
        if first.sample_rate not in SAMPLE_RATES:
            raise MimtError(f"its sample rate of {first.sample_rate} Hz is too unusual for music")
        stated, guessed = stated_seconds(container, track), (container.duration or math.inf) / 1e6
        return _Link(file, first.sample_rate, first.layout, stated, guessed)


def _stream_links(files: list[IO[bytes]]) -> Stream:
    """The links share the highest of their rates and the most of their channels."""
    import av

    links, warnings = [], []
    for number, file in enumerate(files, start=1):
        try:
            links.append(_probe(file))
        except (av.FFmpegError, NothingDecoded, MimtError):
            if not links and number == len(files):
                raise
            warnings.append(
                f"of the recordings that are joined in it, number {number} is unreadable"
            )
    rate = max(link.sample_rate for link in links)
    layout = max((link.layout for link in links), key=lambda layout: layout.nb_channels)
    lengths = [link.stated_seconds for link in links]
    stated = sum(filter(None, lengths)) if all(lengths) else None

    def blocks() -> Generator[Block, None, None]:
        length = 0
        for link in links:
            with open_container(link.file) as container:
                frames = frames_of(container, main_track(container), warnings)
                for block in _gather(as_floats(frames, layout, rate)):
                    length += len(block)
                    yield block
        if stated and length / rate < stated - _DURATION_SLACK_SECONDS:
            warnings[:] = [
                f"the file is truncated: it holds {length / rate:.0f} s of {stated:.0f} s"
            ]

    may_be_too_long = not stated and sum(link.guessed_seconds for link in links) > MAX_SECONDS / 4
    return Stream(rate, stated, blocks(), warnings, may_be_too_long)


def lasts_beyond(path: Path, seconds: float) -> bool:
    """Add up the packets' lengths, which takes no decoding and no memory."""
    import av

    with suppress(av.FFmpegError), path.open("rb") as file, open_container(file) as container:
        track = main_track(container)
        ticks = itertools.accumulate(packet.duration or 0 for packet in container.demux(track))
        last = int(seconds / track.time_base)
        return any(tick > last for tick in ticks)
    return False


def _gather(pieces: Iterator[Block]) -> Iterator[Block]:
    held, length = [], 0
    for piece in pieces:
        held.append(piece)
        length += len(piece)
        if length >= BLOCK_LENGTH:
            yield np.concatenate(held)
            held, length = [], 0
    if held:
        yield np.concatenate(held)
