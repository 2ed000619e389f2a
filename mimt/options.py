"""Everything that a user can choose: shipped defaults, then a config file, then what was typed."""

import datetime
import os
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from mimt.errors import MimtError, blaming
from mimt.export import FORMATS
from mimt.music.instruments import Instrument, find_instrument
from mimt.music.signatures import Key, Meter
from mimt.notation import NotationOptions
from mimt.notes import DETECTORS, DetectorSettings
from mimt.rhythm import BEAT_TRACKERS, METER_METHODS, TEMPO_METHODS, RhythmOptions
from mimt.runtime.bundled import CONFIGS
from mimt.runtime.networks import DEVICES
from mimt.separation import SEPARATORS, SeparationOptions
from mimt.storage.checks import COUNTED_TEMPO_RANGE, TUNING_RANGE, check_range
from mimt.storage.files import read_toml
from mimt.storage.media import is_folder
from mimt.storage.parsing import Parser, without_format

CONFIG_FORMAT = 1
_DEFAULTS = CONFIGS / "transcribe.toml"
_LISTS = ("instruments", "formats")
_TIMES = ("start", "end", "downbeat")
_FORMAT_ALIASES = {"mid": "midi", "xml": "musicxml", "lilypond": "ly"}
# Keys that may hold a path, each with the names that it takes instead.
_PATHS: dict[str, Collection[str]] = {
    "detector": DETECTORS, "separator": SEPARATORS, "stems": (), "spleeter_models": (),
}  # fmt: skip


@dataclass(frozen=True, kw_only=True)
class _Settings:
    """The keys of a config file. None leaves the choice to the music."""

    instruments: tuple[str, ...]
    tempo: float | None = None
    meter: str | None = None
    key: str | None = None
    tuning: float | None = None
    downbeat: float | None = None
    start: float | None = None
    end: float | None = None
    title: str | None = None
    separator: str
    stems: str | None = None
    spleeter_models: str | None = None
    save_stems: bool
    detector: str
    detectors: DetectorSettings = field(default_factory=DetectorSettings)
    beats: str
    meter_method: str
    tempo_method: str
    simplify: int
    transpose: int
    paper: str
    guitar_tuning: str | None = None
    bass_tuning: str | None = None
    capo: int | None = None
    formats: tuple[str, ...]
    device: str
    jobs: int
    scheduler: str | None = None


_PARSER = Parser(_Settings)


@dataclass(frozen=True, kw_only=True)
class Options:
    """Checked choices, in the form that each stage takes. Times are on the input's own clock."""

    instruments: tuple[Instrument, ...]
    key: Key | None
    tuning: float | None
    start: float | None
    end: float | None
    title: str | None
    separation: SeparationOptions
    detector: str
    detectors: DetectorSettings
    rhythm: RhythmOptions
    notation: NotationOptions
    formats: tuple[str, ...]
    device: str
    jobs: int
    scheduler: str | None


def resolve_options(given: Mapping[str, Any], config: Path | None = None) -> Options:
    """Return the options. A value of None in `given` counts as not given."""
    values = _read_config(_DEFAULTS, {})
    if config is not None:
        values = _read_config(config, values)
    return _build(values | {name: value for name, value in given.items() if value is not None})


def _read_config(path: Path, defaults: dict[str, Any]) -> dict[str, Any]:
    content = read_toml(path)
    with blaming(path):
        values: dict[str, Any] = {}
        for key, value in without_format(content, CONFIG_FORMAT).items():
            name = key.replace("-", "_")  # as on the command line
            if name in values:
                raise MimtError(f"{name} is given twice")
            values[name] = value
        for name, names in _PATHS.items():
            typed = values.get(name)
            if isinstance(typed, str) and typed and _spelt(typed) not in names:
                values[name] = path.parent / os.path.expanduser(typed)  # noqa: PTH111 (never raises)
        _build(defaults | values)  # here, a bad value can be blamed on its file
    return defaults | values


def _build(values: dict[str, Any]) -> Options:
    chosen = _PARSER.parse({name: _as_typed(name, value) for name, value in values.items()})
    _check_numbers(chosen)
    formats = (_FORMAT_ALIASES.get(name.lower(), name) for name in chosen.formats)
    device = _one_of(DEVICES, chosen.device, "device")
    return Options(
        instruments=tuple(dict.fromkeys(map(find_instrument, chosen.instruments))),
        key=Key.parse(chosen.key) if chosen.key else None,
        tuning=chosen.tuning,
        start=chosen.start,
        end=chosen.end,
        title=chosen.title,
        separation=_separation(chosen, device),
        detector=_name_or_file(DETECTORS, chosen.detector, "detector"),
        detectors=chosen.detectors,
        rhythm=RhythmOptions(
            tempo=chosen.tempo,
            meter=Meter.parse(chosen.meter) if chosen.meter else None,
            downbeat=chosen.downbeat,
            beats=_one_of(BEAT_TRACKERS, chosen.beats, "beat tracker"),
            meter_method=_one_of(METER_METHODS, chosen.meter_method, "meter method"),
            tempo_method=_one_of(TEMPO_METHODS, chosen.tempo_method, "tempo method"),
            device=device,
        ),
        notation=NotationOptions(
            simplify=chosen.simplify,
            transpose=chosen.transpose,
            paper=chosen.paper.strip().lower(),
            guitar_tuning=chosen.guitar_tuning,
            bass_tuning=chosen.bass_tuning,
            capo=chosen.capo,
        ),
        # transcription.json is always written, so asking for it alone asks for nothing more.
        formats=tuple(
            dict.fromkeys(_one_of(FORMATS, f, "format") for f in formats if f.lower() != "json")
        ),
        device=device,
        jobs=chosen.jobs,
        scheduler=(chosen.scheduler or "").strip() or None,
    )


def _as_typed(name: str, value: Any) -> Any:
    """Accept the ways people write a value: "guitar, bass" for a list, "1:30" for 90 seconds."""
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if name == "detectors" and isinstance(value, dict):  # named as in --detector
        return {method.replace("-", "_"): table for method, table in value.items()}
    if name in _LISTS:
        items = [value] if isinstance(value, str) else value
        if isinstance(items, list | tuple) and all(isinstance(item, str) for item in items):
            words = (word.strip() for item in items for word in re.split("[,;]", item))
            return [word for word in words if word]
    if name in _TIMES and isinstance(value, str | datetime.time):  # TOML reads 00:01:30 as a time
        clock = re.fullmatch(r"(?:(\d{1,3}):)?(\d{1,4}):([0-5]\d(?:\.\d*)?)", str(value).strip())
        if clock:
            return 3600 * int(clock[1] or 0) + 60 * int(clock[2]) + float(clock[3])
    return value


def _check_numbers(chosen: _Settings) -> None:
    if chosen.tempo is not None:
        check_range("tempo", chosen.tempo, *COUNTED_TEMPO_RANGE)
    if chosen.tuning is not None:
        check_range("tuning (A in Hz)", chosen.tuning, *TUNING_RANGE)
    for name in _TIMES:
        if (getattr(chosen, name) or 0) < 0:
            raise MimtError(f"{name} must be at 0 s or later, not {getattr(chosen, name):g}")
    if chosen.end is not None and chosen.end <= (chosen.start or 0):
        raise MimtError(f"end ({chosen.end:g} s) must be after start ({chosen.start or 0:g} s)")
    if chosen.jobs < 1:
        raise MimtError(f"jobs must be 1 or more, not {chosen.jobs}")


def _one_of(names: Collection[str], typed: str, kind: str) -> str:
    name = typed.strip().lower()
    if name not in names:
        raise MimtError(f"{typed!r} is not a {kind}; use {', '.join(names)}")
    return name


def _separation(chosen: _Settings, device: str) -> SeparationOptions:
    separator = _name_or_file(SEPARATORS, chosen.separator, "separator")
    if chosen.stems and not is_folder(Path(chosen.stems)):
        raise MimtError(f"{chosen.stems}: no such folder of stems")
    if chosen.save_stems and (chosen.stems or separator == "none"):
        raise MimtError("there are no stems to save: with these options, no separator runs")
    return SeparationOptions(
        separator=separator,
        stems=Path(chosen.stems) if chosen.stems else None,
        spleeter_models=Path(chosen.spleeter_models) if chosen.spleeter_models else None,
        save_stems=chosen.save_stems,
        device=device,
    )


def _spelt(typed: str) -> str:
    name = typed.strip().lower()
    return "centre" if name == "center" else name


def _name_or_file(names: Collection[str], typed: str, kind: str) -> str:
    if (name := _spelt(typed)) in names:
        return name
    try:
        if Path(typed).is_file():
            return typed
    except OSError:  # not even a possible path
        pass
    raise MimtError(f"{typed!r} is not a {kind}; use {', '.join(names)} or a file")
