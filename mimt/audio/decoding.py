"""Read a file or an array as blocks of samples, so that its channels are never all in memory."""

import codecs
import itertools
import math
import numbers
import struct
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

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
# Playlists and reference movies name other files and URLs. With no protocol allowed, FFmpeg can
# read nothing but the file that we hand it.
_READ_NOTHING_ELSE = {"protocol_whitelist": "none"}
# Headers round, and count the encoder's padding; a real loss is longer.
_DURATION_SLACK_SECONDS = 1.0
# A sound track that starts later than its video by no more than this only shows its codec's delay.
_CODEC_DELAY_SECONDS = 0.15
# A longer gap between two timestamps is more likely a wrong timestamp.
_MAX_SILENCE_SECONDS = 60.0
_SIGNATURES = (b"RIFF", b"RF64", b"FORM", b"fLaC", b"OggS", b"ID3", b"\x1aE\xdf\xa3", b"\xff\xfb")


@dataclass
class Stream:
    """Sound on its way in. `warnings` is complete once `blocks` has run out.

    `may_be_too_long` is set where the file states no length, and its size does not rule that out.
    """

    sample_rate: int
    stated_seconds: float | None
    blocks: Iterator[Block]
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
            _refuse_non_media(head)
            file.seek(0)
            try:
                with _open(file) as container:
                    stream = _stream_container(container)
                    if _wave_is_truncated(head, path.stat().st_size):
                        stream.warnings.append("the file is truncated: its end is missing")
                    yield stream
            except (av.FFmpegError, _NothingDecoded) as error:
                raise MimtError(_why_undecodable(head)) from error
    except OSError as error:
        raise MimtError(f"cannot read it: {error.strerror or error}") from error


class _NothingDecoded(Exception):
    pass


def _refuse_non_media(head: bytes) -> None:
    if not head:
        raise MimtError("the file is empty")
    if head.startswith(b"MThd"):
        raise MimtError("it is a MIDI file, not audio")
    if head.lstrip(b"\xef\xbb\xbf").startswith((b"#EXTM3U", b"[playlist]", b"ffconcat")):
        raise MimtError("it is a playlist; name the audio files themselves")
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        head = head.decode("utf-16", "replace").encode()
    if not head.startswith(_SIGNATURES) and all(b >= 32 or b in b"\t\n\r" for b in head):
        raise MimtError("it is a text file, not audio")


def _why_undecodable(head: bytes) -> str:
    if head.startswith(_SIGNATURES) or head[4:8] == b"ftyp":
        return "the file is truncated or damaged: no sound can be decoded"
    return "it is not audio or video in a known format"


def _wave_is_truncated(head: bytes, file_size: int) -> bool:
    """FFmpeg shortens a WAV's stated length to what is there, so ask the header itself."""
    if not head.startswith(b"RIFF") or len(head) < 8:
        return False
    (size,) = struct.unpack_from("<I", head, 4)
    written_to_a_pipe = size >= 0x7FFF_0000
    return not written_to_a_pipe and size > file_size + 1024


def _stream_container(container: "av.container.InputContainer") -> Stream:
    if not container.streams.audio:
        still = container.format.name == "image2" or container.format.name.endswith("_pipe")
        if container.streams.video and not still:
            raise MimtError("the video has no sound track")
        raise _NothingDecoded
    track = _main_track(container)
    warnings: list[str] = []
    frames = _decode(container, track, warnings)
    if (first := next(frames, None)) is None:
        raise _NothingDecoded
    if first.sample_rate not in SAMPLE_RATES:
        raise MimtError(f"its sample rate of {first.sample_rate} Hz is too unusual for music")
    stated = _stated_seconds(container, track)
    lead = _lead_seconds(container, first)
    opening = [_silence(lead, first), first] if lead else [first]
    stated = stated and stated + lead

    def blocks() -> Iterator[Block]:
        length = 0
        for block in _gather(_convert(itertools.chain(opening, frames), first)):
            length += len(block)
            yield block
        seconds = length / first.sample_rate
        if stated and seconds < stated - _DURATION_SLACK_SECONDS:
            warnings[:] = [f"the file is truncated: it holds {seconds:.0f} s of {stated:.0f} s"]

    guessed = (container.duration or math.inf) / 1e6  # from the opening's bit rate, at worst
    may_be_too_long = not stated and guessed > MAX_SECONDS / 4
    return Stream(first.sample_rate, stated, blocks(), warnings, may_be_too_long)


def _main_track(container: "av.container.InputContainer") -> Any:
    return container.streams.best("audio") or container.streams.audio[0]


def lasts_beyond(path: Path, seconds: float) -> bool:
    """Add up the packets' lengths, which takes no decoding and no memory."""
    import av

    with suppress(av.FFmpegError), path.open("rb") as file, _open(file) as container:
        track = _main_track(container)
        ticks = itertools.accumulate(packet.duration or 0 for packet in container.demux(track))
        last = int(seconds / track.time_base)
        return any(tick > last for tick in ticks)
    return False


def _open(file: IO[bytes]) -> "av.container.InputContainer":
    import av

    # Before version 19, PyAV refuses a file whose tags are not UTF-8, unless it is told not to.
    is_strict = int(av.__version__.partition(".")[0]) < 19
    tags: dict[str, Any] = {"metadata_errors": "replace"} if is_strict else {}
    return av.open(file, "r", container_options=_READ_NOTHING_ELSE, **tags)


def _lead_seconds(container: "av.container.InputContainer", first: "av.AudioFrame") -> float:
    """Return for how long a video runs before its sound begins: players count from its start."""
    if not container.streams.video or first.time is None or container.start_time is None:
        return 0.0
    lead = first.time - container.start_time / 1e6
    return lead if _CODEC_DELAY_SECONDS < lead <= _MAX_SILENCE_SECONDS else 0.0


def _stated_seconds(container: "av.container.InputContainer", track: Any) -> float | None:
    """Return the length in the header, or None where FFmpeg only guesses it from the bit rate."""
    name = container.format.name
    # An MP3's start time is its encoder delay, which only a header that counts frames gives.
    guessed = name in ("aac", "ac3", "eac3", "mpeg", "mpegts") or (
        name == "mp3" and not track.start_time
    )
    return None if guessed or not track.duration else float(track.duration * track.time_base)


def _decode(
    container: "av.container.InputContainer", track: Any, warnings: list[str]
) -> Iterator["av.AudioFrame"]:
    """Decode what can be decoded. Silence stands in for damage, so later notes keep their times."""
    import av

    last, lost_seconds = None, 0.0
    try:
        for packet in container.demux(track):
            try:
                frames = track.decode(packet)
            except av.FFmpegError:
                lost_seconds += float((packet.duration or 0) * track.time_base)
                continue
            # Damage counts only once sound follows: tags at a file's end do not decode either.
            if frames and lost_seconds and last:
                warnings[:] = ["the file is damaged: parts of it were replaced by silence"]
                yield _silence(min(lost_seconds, _MAX_SILENCE_SECONDS), last)
            for last in frames:
                lost_seconds = 0.0
                yield last
    except av.FFmpegError:
        warnings[:] = ["the file is truncated or damaged: its end cannot be read"]


def _silence(seconds: float, like: "av.AudioFrame") -> "av.AudioFrame":
    import av

    frame = av.AudioFrame("flt", like.layout, max(1, round(seconds * like.sample_rate)))
    frame.sample_rate = like.sample_rate
    frame.planes[0].update(bytes(frame.planes[0].buffer_size))
    return frame


def _convert(frames: Iterator["av.AudioFrame"], like: "av.AudioFrame") -> Iterator[Block]:
    """Bring every frame to floats at the first frame's rate and layout: joined files may vary."""
    import av

    layout, rate = like.layout, like.sample_rate
    for _, run in itertools.groupby(
        frames, lambda frame: (frame.format.name, frame.layout.name, frame.sample_rate)
    ):
        resampler = av.AudioResampler("flt", layout, rate)
        for frame in itertools.chain(run, [None]):
            for converted in resampler.resample(frame):
                count = converted.samples * layout.nb_channels
                floats = np.frombuffer(memoryview(converted.planes[0]), np.float32, count)
                yield floats.reshape(-1, layout.nb_channels)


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
