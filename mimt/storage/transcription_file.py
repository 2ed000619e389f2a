"""transcription.json, which people read and correct in a text editor."""

import dataclasses
import hashlib
import itertools
import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from mimt.errors import MimtError, blaming
from mimt.music.transcription import Chord, CrossCheck, Note, Transcription, Word
from mimt.storage.checks import checked
from mimt.storage.files import read_bytes, write_atomically
from mimt.storage.parsing import Parser, read_json_object
from mimt.storage.versions import TRANSCRIPTION, Content

FILE_NAME = "transcription.json"
FORMAT = TRANSCRIPTION.version

# Readers count on these. Any other field is left out at its default, so a plain note stays short.
_ALWAYS_WRITTEN: dict[type, tuple[str, ...]] = {
    Transcription: (
        "title", "tempo", "meter", "key", "tuning", "beats", "downbeats", "swing", "tempo_changes",
        "meter_changes", "key_changes", "chords", "sections", "lyrics", "cross_check", "separator",
        "warnings",
    ),
    Note: ("velocity", "confidence"),
    Chord: ("bass",),
    CrossCheck: ("runner_up",),
    Word: ("line",),
}  # fmt: skip

_PARSER = Parser(Transcription)


def parse_transcription(content: Content) -> Transcription:
    """Build it from the JSON of any format up to today's. Only the types are checked."""
    return _PARSER.parse(TRANSCRIPTION.migrated(content))


def load_transcription(path: Path) -> Transcription:
    content = read_json_object(path)
    content.pop("checksum", None)
    content.pop("$schema", None)  # editors add it
    with blaming(path):
        return checked(parse_transcription(content))


def save_transcription(transcription: Transcription, path: Path) -> None:
    """Write the file as the user's own: with no checksum, no later run takes it for mimt's."""
    write_atomically(path, _lay_out(_as_content(transcription)) + "\n")


def save_keeping_corrections(transcription: Transcription, path: Path) -> tuple[str, ...]:
    """Write the file. One that the user changed is copied aside, and a warning says where."""
    content, warnings = _as_content(transcription), []
    if is_corrected(path):
        with suppress(MimtError):
            if _as_content(load_transcription(path)) == content:  # these are the corrections
                return ()
        copy = _copy_aside(path)
        warnings.append(f"{path.name} held your corrections; they are kept as {copy.name}")
    write_atomically(path, _lay_out(content | {"checksum": _checksum(content)}) + "\n")
    return tuple(warnings)


def is_corrected(path: Path) -> bool:
    """Whether the file is there, and is not as a run of mimt left it."""
    if not path.is_file():
        return False
    try:
        content = read_json_object(path)
    except MimtError:  # a correction that is not yet valid JSON is still the user's work
        return True
    return content.pop("checksum", None) != _checksum(content)


def _as_content(transcription: Transcription) -> Content:
    content = _plain(checked(transcription))
    parts = content.pop("parts")  # last, so that what people correct most is on the first screen
    return TRANSCRIPTION.stamped({**content, "parts": parts})


def _plain(value: Any) -> Any:
    """Return what reading the JSON will give: no tuples, dataclasses or NumPy numbers."""
    if isinstance(value, tuple | list):
        return [_plain(item) for item in value]
    if not dataclasses.is_dataclass(value):
        return value.item() if hasattr(value, "item") else value
    always = _ALWAYS_WRITTEN.get(type(value), ())
    owned = ((field, getattr(value, field.name)) for field in dataclasses.fields(value))
    return {f.name: _plain(own) for f, own in owned if f.name in always or own != f.default}


def _checksum(content: Content) -> str:
    """Of the values, not the text: a file that was only saved again holds no correction."""
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:16]


def _copy_aside(path: Path) -> Path:
    suffixes = itertools.chain([""], (f"-{number}" for number in itertools.count(2)))
    names = (path.with_suffix(f".corrected{suffix}.json") for suffix in suffixes)
    copy = next(name for name in names if not name.exists())
    write_atomically(copy, read_bytes(path))
    return copy


def _lay_out(value: Any, indent: str = "") -> str:
    """Return JSON with each note, chord or change on a line of its own."""
    children = value.values() if isinstance(value, dict) else value
    if not isinstance(value, dict | list) or not any(isinstance(c, dict | list) for c in children):
        return json.dumps(value, ensure_ascii=False)
    inner = indent + "  "
    if isinstance(value, dict):
        lines, brackets = [f'"{k}": {_lay_out(v, inner)}' for k, v in value.items()], "{}"
    else:
        lines, brackets = [_lay_out(item, inner) for item in value], "[]"
    return f"{brackets[0]}\n{inner}" + f",\n{inner}".join(lines) + f"\n{indent}{brackets[1]}"
