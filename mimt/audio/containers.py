"""Open a file with FFmpeg, or say why it holds no sound."""

import codecs
import io
import itertools
import mmap
import re
import struct
from contextlib import suppress
from typing import IO, TYPE_CHECKING, Any, cast

from mimt.errors import MimtError

if TYPE_CHECKING:
    from av.container import InputContainer

# Playlists and reference movies name other files and URLs. With no protocol allowed, FFmpeg can
# read nothing but the file that we hand it.
_READ_NOTHING_ELSE = {"protocol_whitelist": "none"}
_SIGNATURES = (b"RIFF", b"RF64", b"FORM", b"fLaC", b"OggS", b"ID3", b"\x1aE\xdf\xa3", b"\xff\xfb")
# The first page of an Ogg stream: any position and serial number, page 0, a checksum, and then
# the number of entries in its table of lengths.
_FIRST_OGG_PAGE = re.compile(rb"OggS\x00\x02.{12}\x00{4}.{4}(.)", re.DOTALL)


class NothingDecoded(Exception):
    pass


def open_container(file: IO[bytes]) -> "InputContainer":
    import av

    # Before version 19, PyAV refuses a file whose tags are not UTF-8, unless it is told not to.
    is_strict = int(av.__version__.partition(".")[0]) < 19
    tags: dict[str, Any] = {"metadata_errors": "replace"} if is_strict else {}
    file.seek(0)
    return av.open(file, "r", container_options=_READ_NOTHING_ELSE, **tags)


def main_track(container: "InputContainer") -> Any:
    if container.streams.audio:
        track = container.streams.best("audio") or container.streams.audio[0]
        if track.codec_context is None:  # PyAV would crash on its first packet
            raise MimtError("its sound is in a format for which there is no decoder")
        return track
    still = container.format.name == "image2" or container.format.name.endswith("_pipe")
    if container.streams.video and not still:
        raise MimtError("the video has no sound track")
    raise NothingDecoded


def stated_seconds(container: "InputContainer", track: Any) -> float | None:
    """Return the length in the header, or None where FFmpeg only guesses it from the bit rate."""
    name = container.format.name
    # An MP3's start time is its encoder delay, which only a header that counts frames gives.
    guessed = name in ("aac", "ac3", "eac3", "mpeg", "mpegts") or (
        name == "mp3" and not track.start_time
    )
    return None if guessed or not track.duration else float(track.duration * track.time_base)


def links_of(file: IO[bytes], head: bytes) -> list[IO[bytes]]:
    """Return each link of a chained Ogg as a file of its own, and any other file whole.

    FFmpeg follows a chain only while its links share a codec, a rate and their channels.
    """
    starts, end = [], -1
    if head.startswith(b"OggS"):
        with suppress(OSError), mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
            pages = [(*page.span(), ord(page[1])) for page in _FIRST_OGG_PAGE.finditer(content)]
            for start, table, count in pages:
                if start != end:  # the tracks of one link begin side by side
                    starts.append(start)
                end = table + count + sum(content[table : table + count])
    if len(starts) < 2:
        return [file]
    edges = itertools.pairwise([*starts, file.seek(0, io.SEEK_END)])
    return [cast(IO[bytes], _Slice(file, start, stop)) for start, stop in edges]


class _Slice(io.RawIOBase):
    def __init__(self, file: IO[bytes], start: int, stop: int) -> None:
        self._file, self._start, self._size, self._position = file, start, stop - start, 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self._position = max(0, offset + (0, self._position, self._size)[whence])
        return self._position

    def readinto(self, buffer: Any) -> int:
        self._file.seek(self._start + self._position)
        data = self._file.read(max(0, min(len(buffer), self._size - self._position)))
        buffer[: len(data)] = data
        self._position += len(data)
        return len(data)


def refuse_non_media(head: bytes) -> None:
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


def why_undecodable(head: bytes) -> str:
    if head.startswith(_SIGNATURES) or head[4:8] == b"ftyp":
        return "the file is truncated or damaged: no sound can be decoded"
    return "it is not audio or video in a known format"


def wave_is_truncated(head: bytes, file_size: int) -> bool:
    """FFmpeg shortens a WAV's stated length to what is there, so ask the header itself."""
    if not head.startswith(b"RIFF") or len(head) < 8:
        return False
    (size,) = struct.unpack_from("<I", head, 4)
    written_to_a_pipe = size >= 0x7FFF_0000
    return not written_to_a_pipe and size > file_size + 1024
