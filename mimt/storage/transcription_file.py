"""transcription.json, which people read and correct in a text editor."""

import dataclasses
import glob
import hashlib
import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from mimt.errors import MimtError, blaming
from mimt.music.transcription import Chord, CrossCheck, Note, Transcription, Word
from mimt.storage.checks import checked
from mimt.storage.files import write_atomically
from mimt.storage.parsing import Parser, read_json_object
from mimt.storage.publishing import publishing
from mimt.storage.versions import TRANSCRIPTION, Content

FILE_NAME = "transcription.json"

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


def save_keeping_corrections(
    transcription: Transcription, path: Path, *, read_from: Path | None = None
) -> tuple[str, ...]:
    """Write the file. One that holds the user's corrections is kept, and a warning says where.

    What is made from a corrected file holds corrections too. Its checksum covers that file's
    values, so only another run from those same values replaces it without a copy.
    """
    content, warnings = _as_content(transcription), []
    with publishing(path.parent) as publication:
        origin = _origin(read_from) if read_from else _origin_among_copies(content, path)
        if is_corrected(path) and not (origin and _is_as_written(path, origin)):
            if (corrected := _values_in(path)) == content:  # these are the corrections
                return ()
            copy = publication.keep_aside(
                path.name, lambda copy: corrected is not None and _values_in(copy) == corrected
            )
            warnings.append(f"{path.name} held your corrections; they are kept as {copy}")
        publication.write(path.name, _as_json(content, origin))
    return tuple(warnings)


def as_json(transcription: Transcription) -> str:
    """Return the text of a file that is mimt's own."""
    return _as_json(_as_content(transcription))


def is_corrected(path: Path) -> bool:
    """Whether the file is there, and holds more than mimt has made by itself."""
    return path.is_file() and not _is_as_written(path)


def _is_as_written(path: Path, origin: str = "") -> bool:
    try:
        content = read_json_object(path)
    except MimtError:  # a correction that is not yet valid JSON is still the user's work
        return False
    return content.pop("checksum", None) == _checksum(content, origin)


def _origin(source: Path) -> str:
    """Return a digest of the corrections in a file, or nothing if it has none."""
    return "" if _is_as_written(source) else _checksum(_values_in(source) or {})


def _origin_among_copies(content: Content, path: Path) -> str:
    """A program that loads a kept file and engraves it does not say where it came from."""
    copies = path.parent.glob(f"{glob.escape(path.stem)}.corrected*.json")
    return next((_checksum(content) for copy in copies if _values_in(copy) == content), "")


def _values_in(path: Path) -> Content | None:
    with suppress(MimtError):
        return _as_content(load_transcription(path))
    return None


def _as_json(content: Content, origin: str = "") -> str:
    return _lay_out(content | {"checksum": _checksum(content, origin)}) + "\n"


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


def _checksum(content: Content, origin: str = "") -> str:
    """Of the values, not the text: a file that was only saved again holds no correction."""
    return hashlib.sha256((json.dumps(content, sort_keys=True) + origin).encode()).hexdigest()[:16]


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
