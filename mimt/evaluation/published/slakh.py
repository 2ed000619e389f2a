"""Slakh (Manilow et al., 2019): a folder for each song, with its mix, its stems and their MIDI."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from mimt.audio.loading import load_unscaled
from mimt.errors import MimtError
from mimt.midi_input import read_midi
from mimt.midi_input.parts.programs import instrument_of_program
from mimt.music.transcription import Note
from mimt.storage.checks import check_range
from mimt.storage.files import read_text
from mimt.storage.limits import MAX_TOML_MB
from mimt.storage.media import is_media
from mimt.storage.parsing import Parser
from mimt.storage.versions import Content

METADATA = "metadata.yaml"
_DRUMS = 128  # as a program's number
_BASS_RATE, _PROBED_NOTES = 4000, 50
# Half a note's partials lie between those of the octave above. Leakage alone has far less there.
_MIN_SHARE_BETWEEN = 0.15


@dataclass(frozen=True)
class _Stem:
    program_num: int


@dataclass(frozen=True)
class _Metadata:
    stems: dict[str, _Stem]


def find_clips(folder: Path) -> list[tuple[str, Path | None, Path]]:
    """Take the test split, on which figures are reported; or one split, or one song."""
    for depth in ("test/*/", "*/", ""):
        songs = [path.parent for path in sorted(folder.glob(depth + METADATA))]
        if songs := [song for song in songs if (song / "MIDI").is_dir()]:
            return [(song.resolve().name, _sound(song, "mix"), song / METADATA) for song in songs]
    return []


def _sound(folder: Path, name: str) -> Path | None:
    return next(
        (path for path in sorted(folder.glob("*")) if path.stem == name and is_media(path)), None
    )


def read_track(path: Path) -> Content:
    """A stem counts if its files are there: the metadata's own flags for that are often wrong."""
    song, notes = path.parent, []
    has_stems = any(map(is_media, song.glob("stems/*")))
    for name, stem in _read_metadata(path).stems.items():
        midi, sound = song / "MIDI" / f"{Path(name).name}.mid", _sound(song / "stems", name)
        if not midi.is_file() or (has_stems and not sound):
            continue
        check_range(f"{name}.program_num", program := stem.program_num, 0, _DRUMS)
        family = "drums" if program == _DRUMS else instrument_of_program(program).family
        played = [note for part in read_midi(midi).parts for note in part.notes]
        shift = -12 * (family == "bass" and (not sound or sounds_an_octave_lower(played, sound)))
        notes += [[n.onset, n.offset, n.pitch + shift, family] for n in played]
    content: Content = {"notes": notes, "present": list(dict.fromkeys(row[3] for row in notes))}
    if (song / "all_src.mid").is_file():
        whole = read_midi(song / "all_src.mid")
        content |= {name: getattr(whole, name) for name in ("beats", "downbeats", "tempo", "meter")}
    return content


def _read_metadata(path: Path) -> _Metadata:
    import yaml

    try:
        content = yaml.safe_load(read_text(path, max_mb=MAX_TOML_MB))
    except (yaml.YAMLError, ValueError, RecursionError) as error:
        raise MimtError(f"not valid YAML: {' '.join(str(error).split())}") from error
    known = content if isinstance(content, dict) else {}
    return Parser(_Metadata, ignore_unknown_keys=True).parse(known)


def sounds_an_octave_lower(notes: Sequence[Note], stem: Path) -> bool:
    """Slakh's basses sound an octave below their MIDI notes, but some copies have mended that."""
    sound = load_unscaled(stem, start=None, end=None, max_rate=_BASS_RATE)
    levels = np.zeros(4)
    for note in sorted(notes, key=lambda note: note.onset - note.offset)[:_PROBED_NOTES]:
        first, last = (round(time * sound.sample_rate) for time in (note.onset, note.offset))
        samples = sound.samples[first:last]
        hz = 220 * 2 ** ((note.pitch - 69) / 12) * np.arange(1, 5)
        waves = np.exp(-2j * np.pi * np.outer(hz, np.arange(len(samples))) / sound.sample_rate)
        levels += np.abs(waves @ (samples * np.hanning(len(samples))))
    return bool(levels[::2].sum() > _MIN_SHARE_BETWEEN * levels.sum())
