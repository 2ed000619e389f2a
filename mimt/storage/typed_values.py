"""Values as people type them in a flag or a config file: lists, times and names."""

import datetime
import re
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path
from typing import Any

from mimt.errors import MimtError

_SPELLINGS = {"center": "centre", "mid": "midi", "xml": "musicxml", "lilypond": "ly"}


def as_list(value: Any) -> Any:
    """Take "guitar, bass" for a list. What is no list of texts is left for the type's check."""
    items = [value] if isinstance(value, str) else value
    if not isinstance(items, list | tuple) or not all(isinstance(item, str) for item in items):
        return value
    words = (word.strip() for item in items for word in re.split("[,;]", item))
    return [word for word in words if word]


def as_seconds(value: Any) -> Any:
    """Take "1:30" for 90 seconds. TOML reads 00:01:30 as a time of day."""
    if isinstance(value, str | datetime.time):
        clock = re.fullmatch(r"(?:(\d{1,3}):)?(\d{1,4}):([0-5]\d(?:\.\d*)?)", str(value).strip())
        if clock:
            return 3600 * int(clock[1] or 0) + 60 * int(clock[2]) + float(clock[3])
    return value


def spelt(typed: str) -> str:
    name = typed.strip().lower()
    return _SPELLINGS.get(name, name)


def one_of(names: Collection[str], typed: str, kind: str, *, or_file: bool = False) -> str:
    if (name := spelt(typed)) in names:
        return name
    with suppress(OSError, ValueError):  # not even a possible path
        if or_file and Path(typed).is_file():
            return typed
    article = "an" if kind[0] in "aeiou" else "a"
    raise MimtError(
        f"{typed!r} is not {article} {kind}; use {', '.join(names)}{' or a file' * or_file}"
    )
