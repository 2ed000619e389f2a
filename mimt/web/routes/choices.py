"""What a user may choose before a transcription, read from the command line's own tables."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel, ConfigDict, Field, create_model

from mimt.errors import MimtError
from mimt.music.instruments import INSTRUMENTS
from mimt.music.transcription import Family
from mimt.notes import DETECTORS
from mimt.options import resolve_options
from mimt.rhythm import BEAT_TRACKERS, METER_METHODS, TEMPO_METHODS
from mimt.runtime.bundled import CONFIGS
from mimt.separation import SEPARATORS
from mimt.storage.files import read_toml
from mimt.web.routes.edits import MAX_TITLE_LETTERS
from mimt.web.sound.playback_copy import MAX_MINUTES

# Each option that names a method: its label on the page, and its table.
METHODS: dict[str, tuple[str, Collection[str]]] = {
    "separator": ("Separator", SEPARATORS),
    "detector": ("Note detector", DETECTORS),
    "beats": ("Beat tracker", BEAT_TRACKERS),
    "meter_method": ("Meter method", METER_METHODS),
    "tempo_method": ("Tempo method", TEMPO_METHODS),
}


@dataclass(frozen=True)
class Method:
    """An option of an upload. `names` maps each of its values to a description, or to ""."""

    option: str
    label: str
    default: str
    names: dict[str, str]


@dataclass(frozen=True)
class Choices:
    """`instruments` maps each instrument's name to its family."""

    instruments: dict[str, Family]
    methods: list[Method]
    max_upload_mb: int
    max_minutes: int


def list_choices(max_upload_mb: int) -> Choices:
    defaults = read_toml(CONFIGS / "transcribe.toml")
    methods = [
        Method(option, label, defaults[option], {name: _about(table, name) for name in table})
        for option, (label, table) in METHODS.items()
    ]
    families = {name: instrument.family for name, instrument in INSTRUMENTS.items()}
    return Choices(families, methods, max_upload_mb, MAX_MINUTES)


def _about(table: Collection[str], name: str) -> str:
    entry = table[name] if isinstance(table, Mapping) else None
    return entry if isinstance(entry, str) else ""


class _Music(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    filename: str = Field("Untitled", max_length=MAX_TITLE_LETTERS, description="Gives the title.")
    instruments: str | None = Field(None, description="As in bass,guitar.")
    tempo: float | None = None
    meter: str | None = None
    key: str | None = None


_method_fields: dict[str, Any] = dict.fromkeys(METHODS, (str | None, None))
UploadQuery = create_model("UploadQuery", __base__=_Music, **_method_fields)


def checked_options(given: Mapping[str, Any]) -> dict[str, Any]:
    """Return the options that were given, as `mimt.transcribe` takes them."""
    options = {name: value for name, value in given.items() if value not in (None, "")}
    # The command line also takes a model's path, which would reach outside the data folder.
    for option, (label, table) in METHODS.items():
        if option in options and options[option] not in table:
            raise MimtError(f"{options[option]!r} is not a {label.lower()}; use {', '.join(table)}")
    resolve_options(options)
    return options
