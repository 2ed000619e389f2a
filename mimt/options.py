"""Everything that a user can choose, declared once.

The command line, the Python API, config files and the web app are built from `OPTIONS`. Each value
goes to the stages whose dataclass of options has a field of its name. Defaults are in
configs/transcribe.toml. Stages are imported late, to keep --help quick.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, fields, make_dataclass
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mimt.errors import MimtError, blaming
from mimt.music.instruments import Instrument, find_instrument
from mimt.music.signatures import Key, Meter
from mimt.runtime.bundled import CONFIGS
from mimt.runtime.option import Option, Step
from mimt.storage.typed_values import as_seconds, one_of, spelt

if TYPE_CHECKING:
    from mimt.lyrics import LyricsOptions
    from mimt.notation import NotationOptions
    from mimt.notation.editions import EditionOptions
    from mimt.notes import DetectorSettings
    from mimt.rhythm import RhythmOptions
    from mimt.separation import SeparationOptions
    from mimt.storage.parsing import Parser

_DEFAULTS, _PRESETS = CONFIGS / "transcribe.toml", CONFIGS / "presets"


def _instruments(names: Sequence[str]) -> tuple[Instrument, ...]:
    return tuple(dict.fromkeys(map(find_instrument, names)))


def _key(text: str) -> Key | None:
    return Key.parse(text) if text else None


def _meters(texts: Sequence[str]) -> tuple[Meter | None, tuple[tuple[float, Meter], ...]]:
    """Return the piece's meter, and the time and meter of each odd bar, as in 2/4@1:12."""
    meter, odd_bars = None, {}
    for text in texts:
        signature, at, time = text.partition("@")
        if not at:
            meter = Meter.parse(text)
            continue
        try:
            seconds = float(as_seconds(time))
        except ValueError:
            seconds = -1
        if not 0 <= seconds < float("inf"):
            raise MimtError(f"{text!r} needs the time of its bar after the @, as in 2/4@1:12")
        odd_bars[seconds] = Meter.parse(signature)
    return meter, tuple(sorted(odd_bars.items()))


def _parts_as(pairs: Sequence[str]) -> tuple[tuple[str, Instrument], ...]:
    split = [pair.rpartition("=") for pair in pairs]
    if bad := next((p for p, (part, _, _) in zip(pairs, split, strict=True) if not part), None):
        raise MimtError(f"{bad!r} must name a part and an instrument, as in vocals=alto-sax")
    return tuple((part.strip(), find_instrument(name)) for part, _, name in split)


def _formats(names: Sequence[str]) -> tuple[str, ...]:
    # transcription.json is always written, so asking for it alone asks for nothing more.
    named = (one_of(OPTIONS["formats"].names, n, "format") for n in names if spelt(n) != "json")
    return tuple(dict.fromkeys(named))


def _lyrics(text: str) -> str | Path | None:
    return "auto" if spelt(text) == "auto" else _path(text)


def _path(text: str) -> Path | None:
    return Path(text) if text else None


_music = partial(Option, group="What is played", step="revise")
_stems = partial(Option, group="Stems", step="detect", also_in=("evaluate",))
_method = partial(Option, kind="text", metavar="NAME", group="Methods", step="detect")
_words = partial(Option, kind="text", group="Lyrics", step="revise")
_page = partial(Option, group="The page", step="write")
_run = partial(Option, group="The run", step="run", also_in=("evaluate", "separate"))
_LISTEN, _EVALUATE, _SEPARATE = ("listen",), ("evaluate",), ("separate",)

# fmt: off
OPTIONS: dict[str, Option] = {option.name: option for option in (
    _music("instruments", "list", "NAMES", "Write only these parts, as in bass,guitar.",
           parse=_instruments, also_in=_LISTEN + _EVALUATE),
    _music("tempo", "number", "BPM",
           "Only a hint: count near it, while the bars follow the players.", also_in=_LISTEN),
    _music("meter", "list", "N/D", "The time signature, as in 6/8; or one odd bar, as in 2/4@1:12.",
           parse=_meters, also_in=_LISTEN),
    _music("key", "text", "KEY", "The key, as in 'F# minor' or Bb.", parse=_key, also_in=_LISTEN),
    _music("tuning", "number", "HZ", "The pitch of A, as in 432.", step="detect", also_in=_LISTEN),
    _music("downbeat", "time", "TIME", "A moment at which a bar begins."),
    _music("start", "time", "TIME", "Begin here: seconds, or as in 1:30.", also_in=_SEPARATE),
    _music("end", "time", "TIME", "Stop here.", also_in=_SEPARATE),
    _music("literal", "switch", "", "Write each bar as it was heard, with no help from repeats.",
           also_in=_EVALUATE),

    _stems("separator", "text", "NAME",
           "auto, bundled, spleeter:5stems (or 4, 2), centre, none, or a file.",
           label="separator", choices="mimt.separation:SEPARATORS", is_path=True,
           also_in=_EVALUATE + _SEPARATE),
    _stems("stems", "text", "DIR", "Your own stems or tracks of the recording.",
           parse=_path, is_path=True),
    _stems("spleeter_models", "text", "DIR", "Spleeter's pretrained_models folder.",
           parse=_path, is_path=True, also_in=_EVALUATE + _SEPARATE),
    _stems("save_stems", "switch", "", "Write the stems too, as WAV.", step="run", also_in=()),

    _method("preset", help="Start from a named config, such as thesis.", step="revise",
            label="preset", choices="mimt.options:PRESETS", also_in=_EVALUATE),
    _method("detector", help="The note detector: a name, a model or a calibration.",
            label="detector", choices="mimt.notes:DETECTORS", is_path=True, also_in=_EVALUATE),
    _method("beats", help="The beat tracker.",
            label="beat tracker", choices="mimt.rhythm:BEAT_TRACKERS", also_in=_EVALUATE),
    _method("meter_method", help="How the meter is found.",
            label="meter method", choices="mimt.rhythm:METER_METHODS", also_in=_EVALUATE),
    _method("tempo_method", help="How the tempo is found.",
            label="tempo method", choices="mimt.rhythm:TEMPO_METHODS", also_in=_EVALUATE),

    _words("lyrics", metavar="auto|FILE", help="Hear the words, or set a lyric sheet to the tune.",
           parse=_lyrics, choices=("auto",), is_path=True, also_in=_EVALUATE),
    _words("language", metavar="CODE", help="The words' language, as in en or fr.",
           also_in=_EVALUATE),
    _words("lyrics_model", metavar="NAME", help="The size of Whisper, as in small, or a folder.",
           step="detect", parse=str.strip, choices="mimt.lyrics.whisper.checkpoint:MODELS",
           is_path=True, also_in=_EVALUATE),

    _page("title", "text", "TEXT", "The title, if not the file's name.",
          step="revise", also_in=_LISTEN),
    _page("editions", "list", "NAMES", "Any of parts, score, lead-sheet, chart.",
          label="edition", choices="mimt.notation.editions:EDITIONS"),
    _page("formats", "list", "NAMES", "Any of pdf, ly, musicxml, midi, gp5, chordpro, png, txt.",
          parse=_formats, choices="mimt.export:FORMATS", also_in=_LISTEN),
    _page("repeats", "switch", "", "Use repeat signs, or write every bar out."),
    _page("staves", "text", "KIND", "For guitar and bass: notes, tab or both.",
          label="kind of staff", choices="mimt.notation.editions:STAVES"),
    _page("simplify", "integer", "LEVEL", "Trade detail for easier reading.", also_in=_EVALUATE),
    _page("transpose", "integer", "N", "Write N semitones higher, or -N lower."),
    _page("transpose_to", "text", "KEY", "Write in this key, as in C.", parse=_key),
    _page("part_as", "list", "PART=NAME", "Write a part for another instrument: vocals=alto-sax.",
          parse=_parts_as),
    _page("paper", "text", "SIZE", "a4 or letter.", label="paper size", choices=("a4", "letter")),
    _page("guitar_tuning", "text", "NAME", "For the tablature, as in drop-d."),
    _page("bass_tuning", "text", "NAME", "For the tablature, as in five-string."),
    _page("capo", "integer", "FRET", "The guitar's capo; 0 for none."),

    _run("device", "text", "NAME", "Run the networks on the cpu, or with cuda.",
         step="detect", label="device", choices="mimt.runtime.networks:DEVICES"),
    _run("jobs", "integer", "N", "Work on N inputs at once."),
    _run("scheduler", "text", "ADDRESS", "Work on this Dask cluster instead.",
         parse=lambda address: address.strip() or None),
)}
# fmt: on
PRESETS = {path.stem: path for path in sorted(_PRESETS.glob("*.toml"))}


def options_for(steps: Collection[Step] = (), *, command: str = "") -> list[Option]:
    """Return the options that act at one of `steps`, or that name `command`."""
    return [o for o in OPTIONS.values() if o.step in steps or command in o.also_in]


@dataclass(frozen=True, kw_only=True)
class Options:
    """Checked choices, in the form that each stage takes. Times are on the input's own clock."""

    instruments: tuple[Instrument, ...]
    key: Key | None = None
    tuning: float | None = None
    start: float | None = None
    end: float | None = None
    title: str | None = None
    literal: bool
    separation: "SeparationOptions"
    detector: str
    detectors: "DetectorSettings"
    rhythm: "RhythmOptions"
    words: "LyricsOptions"
    notation: "NotationOptions"
    edition: "EditionOptions"
    formats: tuple[str, ...]
    device: str
    jobs: int
    scheduler: str | None = None


def resolve_options(given: Mapping[str, Any], config: Path | None = None) -> Options:
    """Return the defaults under a preset, a config file and `given`, where None is not given."""
    given = {name: value for name, value in given.items() if value is not None}
    values, own = dict(_read(_DEFAULTS)), _read(config) if config else {}
    if config:
        with blaming(config):  # here, a bad value can be blamed on its file
            _build({**values, **own})
    if preset := _checked({**own, **given}).get("preset"):
        values |= _read(PRESETS[preset])
    return _build({**values, **own, **given})


def _read(config: Path) -> Mapping[str, Any]:
    from mimt.storage.config_file import read_config

    return read_config(
        config, lambda name, value: name in OPTIONS and OPTIONS[name].is_a_path(value)
    )


def _checked(values: Mapping[str, Any]) -> dict[str, Any]:
    typed = {
        name: OPTIONS[name].as_typed(v) if name in OPTIONS else v for name, v in values.items()
    }
    if isinstance(tables := typed.get("detectors"), dict):  # named as in --detector
        typed["detectors"] = {method.replace("-", "_"): table for method, table in tables.items()}
    plain = vars(_parser(tuple((o.name, o.kind) for o in OPTIONS.values())).parse(typed))
    return {
        name: OPTIONS[name].checked(value) if name in OPTIONS else value
        for name, value in plain.items()
        if value is not None
    }


@cache
def _parser(kinds: tuple[tuple[str, str], ...]) -> "Parser[Any]":
    from mimt.notes import DetectorSettings
    from mimt.storage.parsing import Parser

    plain: dict[str, Any] = {"text": str, "integer": int, "switch": bool, "list": tuple[str, ...]}
    keys = [(name, plain.get(kind, float), field(default=None)) for name, kind in kinds]
    tables = ("detectors", DetectorSettings, field(default=DetectorSettings()))
    return Parser(make_dataclass("Settings", [*keys, tables]))


def _build(typed: Mapping[str, Any]) -> Options:
    from mimt.lyrics import LyricsOptions
    from mimt.notation import NotationOptions
    from mimt.notation.editions import EditionOptions
    from mimt.rhythm import RhythmOptions
    from mimt.separation import SeparationOptions

    values = _checked(typed)
    values["meter"], values["odd_bars"] = values.get("meter", (None, ()))
    _check_together(values)
    stages = {
        "separation": SeparationOptions,
        "rhythm": RhythmOptions,
        "words": LyricsOptions,
        "notation": NotationOptions,
        "edition": EditionOptions,
    }
    return _filled(Options, values | {name: _filled(kind, values) for name, kind in stages.items()})


def _filled(kind: Callable[..., Any], values: Mapping[str, Any]) -> Any:
    names = {own.name for own in fields(kind)}  # type: ignore[arg-type]
    return kind(**{name: value for name, value in values.items() if name in names})


def _check_together(values: Mapping[str, Any]) -> None:
    from mimt.storage.checks import COUNTED_TEMPO_RANGE, TUNING_RANGE, check_range
    from mimt.storage.media import is_folder

    if "tempo" in values:
        check_range("tempo", values["tempo"], *COUNTED_TEMPO_RANGE)
    if "tuning" in values:
        check_range("tuning (A in Hz)", values["tuning"], *TUNING_RANGE)
    if (end := values.get("end")) is not None and end <= (start := values.get("start", 0)):
        raise MimtError(f"end ({end:g} s) must be after start ({start:g} s)")
    if values["jobs"] < 1:
        raise MimtError(f"jobs must be 1 or more, not {values['jobs']}")
    if values["transpose"] and values.get("transpose_to"):
        raise MimtError("give either transpose or transpose_to, not both")
    if (stems := values.get("stems")) and not is_folder(stems):
        raise MimtError(f"{stems}: no such folder of stems")
    if values["save_stems"] and (stems or values["separator"] == "none"):
        raise MimtError("there are no stems to save: with these options, no separator runs")
