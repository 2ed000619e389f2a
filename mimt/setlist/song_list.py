"""songs.txt: each song's start, end and title, which a user can correct."""

import hashlib
import math
import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from mimt.errors import MimtError, blaming
from mimt.setlist.finding import Song
from mimt.storage.checks import printable
from mimt.storage.files import read_text, write_atomically
from mimt.storage.limits import MAX_TOML_MB
from mimt.storage.typed_values import as_seconds
from mimt.storage.versions import SONG_LIST

LIST_NAME = "songs.txt"
_ADVICE = "# Start, end and title. Change them, and `mimt split` follows this list."
_STAMP = re.compile(r"^# format (\d{1,9})(?:, checksum (\w+))?", re.MULTILINE)
# "1:02 4:10 Title", also with a dash or "to" between the times, or as Audacity exports labels.
_LINE = re.compile(r"([\d:.,]+?)(?:,?\s+|\s*(?:-|–|to)\s*)([\d:.,]*\d)(?:,?\s+(.*))?")


def clock(seconds: float) -> str:
    """Return a time as flags take it, to a tenth of a second."""
    minutes, tenths = divmod(round(10 * seconds), 600)
    hours = f"{minutes // 60}:{minutes % 60:02}" if minutes >= 60 else minutes
    return f"{hours}:{tenths / 10:04.1f}"


def save_song_list(songs: Sequence[Song], path: Path) -> None:
    lines = [f"{clock(s.start)}  {clock(s.end)}  {s.title}".rstrip() for s in songs]
    stamp = f"# format {SONG_LIST.version}, checksum {_checksum(lines)}"
    write_atomically(path, "\n".join([_ADVICE, *lines, stamp, ""]))


def corrected_song_list(path: Path) -> list[Song] | None:
    """Return its songs, unless the file is missing or is as mimt wrote it."""
    if not path.is_file():
        return None
    text = read_text(path, max_mb=MAX_TOML_MB)
    numbered = ((number, line.strip()) for number, line in enumerate(text.split("\n"), start=1))
    lines = {number: line for number, line in numbered if line and not line.startswith("#")}
    with blaming(path):
        if stamp := _STAMP.search(text):
            SONG_LIST.readable(int(stamp[1]))
            if stamp[2] == _checksum(list(lines.values())):
                return None
        if not lines:
            raise MimtError("it lists no songs; delete it, and mimt finds them")
        return [_song(number, line) for number, line in lines.items()]


def _song(number: int, line: str) -> Song:
    with suppress(ValueError):
        if match := _LINE.fullmatch(line):
            start, end = (float(as_seconds(time.replace(",", "."))) for time in match.group(1, 2))
            if start < end < math.inf:
                return Song(start, end, printable(match[3] or ""))
    raise MimtError(f"line {number} needs a start and a later end, as in: 1:02 4:10 Title")


def _checksum(lines: Sequence[str]) -> str:
    return hashlib.sha256("\n".join(lines).encode()).hexdigest()[:8]
