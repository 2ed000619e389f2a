"""Single notes and impulse responses from sample folders."""

import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

from pydantic import BaseModel, TypeAdapter, ValidationError

from mimt.errors import MimtError
from mimt.notes.network.envelopes import SAMPLE_RATE
from mimt.notes.network.heads import FAMILIES
from training.data.archives import AUDIO_SUFFIXES, decode, parse_json, read_files, with_suffix
from training.data.sounds import Waveform, rate_of, single_note

_NOTE_NAME = re.compile(r"([A-G])([#sb]?)(\d)", re.IGNORECASE)
_FORCE_RANGE_DB = 30  # from a soft note's peak to a hard one's


class _Entry(BaseModel):
    file: str
    instrument: str
    family: str
    pitch: int
    cents: float | None = None
    peak_db: float = 0.0


def read_samples(folder: Path) -> Iterator[Waveform]:
    """Yield the notes that `index.json` lists or, without one, `FAMILY/INSTRUMENT/PITCH*.wav`."""
    index = _read_index(folder / "index.json") if (folder / "index.json").exists() else None
    loudest: dict[str, float] = defaultdict(lambda: -200.0)
    for listed in (index or {}).values():
        loudest[listed.instrument] = max(loudest[listed.instrument], listed.peak_db)
    for name, content in read_files(folder, with_suffix(*AUDIO_SUFFIXES)):
        entry = _entry_from_name(folder, name) if index is None else index.get(str(name))
        if entry is None:
            continue
        if entry.family not in (*FAMILIES, "drums"):
            raise MimtError(
                f"{folder / name}: {entry.family!r} is not one of {', '.join(FAMILIES)}, drums"
            )
        force = min(1, max(0, 1 + (entry.peak_db - loudest[entry.instrument]) / _FORCE_RANGE_DB))
        audio = decode(name, content, rate_of(entry.family))
        pitch = entry.pitch + (entry.cents or 0) / 100
        yield from single_note(entry.instrument, entry.family, audio, pitch, force)


def read_impulses(folder: Path) -> Iterator[Waveform]:
    """Yield impulse responses: guitar cabinets where the name says so, and otherwise rooms."""
    for name, content in read_files(folder, with_suffix(*AUDIO_SUFFIXES)):
        kind = "cabinet" if "cabinet" in name.stem.lower() else "room"
        yield Waveform(name.stem, kind, decode(name, content, SAMPLE_RATE))


def pitch_in_name(stem: str) -> int | None:
    """Return the pitch that a file's name starts with: a MIDI number, or a name (C4 is 60)."""
    if number := re.match(r"[0-9]{1,3}(?![0-9])", stem):
        return int(number[0]) if int(number[0]) < 128 else None
    if note := _NOTE_NAME.match(stem):
        sign = {"": 0, "b": -1}.get(note[2].lower(), 1)
        pitch = "C.D.EF.G.A.B".index(note[1].upper()) + sign + 12 * (int(note[3]) + 1)
        return pitch if pitch < 128 else None
    return None


def _read_index(path: Path) -> dict[str, _Entry]:
    try:
        listed = parse_json(PurePosixPath(path), path.read_bytes())
        return {entry.file: entry for entry in TypeAdapter(list[_Entry]).validate_python(listed)}
    except ValidationError as error:
        first = error.errors()[0]
        raise MimtError(f"{path}: {'.'.join(map(str, first['loc']))}: {first['msg']}") from error


def _entry_from_name(folder: Path, name: PurePosixPath) -> _Entry:
    pitch = pitch_in_name(name.stem)
    if len(name.parts) < 3 or pitch is None:
        raise MimtError(f"{folder / name}: name it like guitar/my-guitar/E2.wav or 40.wav")
    family, instrument = name.parts[-3:-1]
    return _Entry(file=str(name), instrument=instrument, family=family.lower(), pitch=pitch)
