"""Find a set's clips, and results made earlier, by the names of their files."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from mimt.errors import MimtError
from mimt.media import MIDI_SUFFIXES, is_media, list_folder
from mimt.storage import FILE_NAME

_SHEET_SUFFIXES = (".mxl", ".musicxml", ".xml")


@dataclass(frozen=True)
class Clip:
    """What to transcribe, and its references: labels (JSON or MIDI), a MusicXML score, or both."""

    name: str
    source: Path | None
    labels: Path | None
    sheet: Path | None

    @property
    def reference(self) -> Path:
        reference = self.labels or self.sheet
        assert reference, "find_clips keeps only clips that have one"
        return reference


def find_clips(folder: Path) -> list[Clip]:
    namesakes: dict[str, dict[str, Path]] = defaultdict(dict)
    for path in list_folder(folder):
        namesakes[path.stem][path.suffix.lower()] = path
    clips = []
    for name, files in namesakes.items():
        sounds = (p for suffix, p in files.items() if is_media(p) and suffix not in MIDI_SUFFIXES)
        sound, midi = next(sounds, None), _first(map(files.get, MIDI_SUFFIXES))
        # Beside audio, MIDI is the answer; with none, it is the performance to be engraved.
        labels = files.get(".json") or (midi if sound else None)
        if labels or _first(map(files.get, _SHEET_SUFFIXES)):
            clips.append(Clip(name, sound or midi, labels, _first(map(files.get, _SHEET_SUFFIXES))))
    if not clips:
        raise MimtError(
            f"{folder}: no labelled clips; each needs a .json, .mid or .mxl file of the same name"
        )
    return clips


def find_estimated_labels(folder: Path, name: str) -> Path | None:
    """Return mimt's own result, or another transcriber's as labels or MIDI."""
    candidates = (f"{name}/{FILE_NAME}", *(name + suffix for suffix in (".json", *MIDI_SUFFIXES)))
    return _existing(folder, candidates)


def find_estimated_sheet(folder: Path, name: str) -> Path | None:
    candidates = (f"{name}/score.musicxml", *(name + suffix for suffix in _SHEET_SUFFIXES))
    return _existing(folder, candidates)


def _existing(folder: Path, names: Iterable[str]) -> Path | None:
    return _first(folder / name for name in names if (folder / name).is_file())


def _first(paths: Iterable[Path | None]) -> Path | None:
    return next(filter(None, paths), None)
