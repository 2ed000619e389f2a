"""What a user may choose in the web app: the table of options, but for paths and for a run's."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, create_model

from mimt.errors import MimtError
from mimt.music.instruments import INSTRUMENTS
from mimt.music.transcription import Family
from mimt.options import OPTIONS, options_for, resolve_options
from mimt.runtime.bundled import CONFIGS
from mimt.runtime.option import Kind, Option, Step
from mimt.storage.files import read_toml
from mimt.web.routes.edits import MAX_TITLE_LETTERS
from mimt.web.sound.playback_copy import MAX_MINUTES

_STEPS: tuple[Step, ...] = ("detect", "revise", "write")
_TYPES: dict[Kind, type] = {"number": float, "integer": int, "switch": bool}
_METHOD_GROUPS = ("Stems", "Methods")


@dataclass(frozen=True)
class Method:
    """An option of an upload. `names` maps each of its values to a description, or to ""."""

    option: str
    label: str
    default: str
    names: dict[str, str]


@dataclass(frozen=True)
class Setting:
    """An option of an upload. One whose `step` is "write" is also an option of each download.

    If it has `names`, they are its only values. A "list" is written with commas.
    """

    option: str
    kind: Kind
    label: str
    help: str
    group: str
    step: Step
    default: Any
    names: dict[str, str]


@dataclass(frozen=True)
class Choices:
    """`instruments` maps each instrument's name to its family."""

    instruments: dict[str, Family]
    methods: list[Method]
    settings: list[Setting]
    max_upload_mb: int
    max_minutes: int


def _offered(steps: Collection[Step] = _STEPS) -> list[Option]:
    return [option for option in options_for(steps) if option.names or not option.is_path]


def list_choices(max_upload_mb: int) -> Choices:
    defaults = read_toml(CONFIGS / "transcribe.toml")
    settings = [
        Setting(o.name, o.kind, _label(o), o.help, o.group, o.step, defaults.get(o.name), _about(o))
        for o in _offered()
    ]
    methods = [
        Method(each.option, each.label, each.default, each.names)
        for each in settings
        if each.group in _METHOD_GROUPS and each.names and each.default
    ]
    families = {name: instrument.family for name, instrument in INSTRUMENTS.items()}
    return Choices(families, methods, settings, max_upload_mb, MAX_MINUTES)


def _label(option: Option) -> str:
    return (option.label or option.name.replace("_", " ")).capitalize()


def _about(option: Option) -> dict[str, str]:
    table = option.names
    entries = table if isinstance(table, Mapping) else dict.fromkeys(table)
    return {name: str(entry) if isinstance(entry, str) else "" for name, entry in entries.items()}


def _fields(options: list[Option]) -> dict[str, Any]:
    """An empty value chooses nothing, as in a form."""
    blank = BeforeValidator(lambda value: None if value == "" else value)
    return {
        o.name: (Annotated[_TYPES.get(o.kind, str) | None, blank], Field(None, description=o.help))
        for o in options
    }


class _Upload(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    filename: str = Field("Untitled", max_length=MAX_TITLE_LETTERS, description="Gives the title.")


UploadQuery = create_model("UploadQuery", __base__=_Upload, **_fields(_offered()))
Layout = create_model(
    "Layout",
    __doc__="How the music is written, as with the flags of `mimt engrave`.",
    **_fields(_offered(["write"])),
)


def checked_options(given: Mapping[str, Any]) -> dict[str, Any]:
    """Return the options that were given, as `mimt.transcribe` and `mimt.engrave` take them."""
    options = {name: value for name, value in given.items() if value is not None}
    for name, value in options.items():
        # The command line also takes a path, which would reach outside the data folder.
        if (option := OPTIONS[name]).is_path and value not in option.names:
            what, known = _label(option).lower(), ", ".join(option.names)
            raise MimtError(f"{value!r} is not a choice of {what}; use {known}")
    resolve_options(options)
    return options


def checked_layout(layout: BaseModel, uploaded: Mapping[str, Any]) -> dict[str, Any]:
    """Return the options for the page: the request's, over those of the song's upload."""
    names = Layout.model_fields
    kept = {name: value for name, value in uploaded.items() if name in names}
    return checked_options(kept | layout.model_dump(include=set(names), exclude_unset=True))
