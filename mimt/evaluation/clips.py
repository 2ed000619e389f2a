"""Find a set's clips, and results made earlier, by the names of their files."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from mimt.errors import MimtError
from mimt.evaluation.published import LAYOUTS
from mimt.separation.stem_files import MIXTURE
from mimt.storage.media import MIDI_SUFFIXES, is_folder, is_media, list_folder
from mimt.storage.transcription_file import FILE_NAME

_SHEET_SUFFIXES = (".mxl", ".musicxml", ".xml")


@dataclass(frozen=True)
class Clip:
    """What to transcribe, and its references: labels (JSON or MIDI), a score, true stems."""

    name: str
    source: Path | None
    labels: Path | None
    sheet: Path | None
    stems: Path | None = None

    @property
    def reference(self) -> Path:
        reference = self.labels or self.sheet or self.stems
        assert reference, "find_clips keeps only clips that have one"
        return reference


def find_clips(folder: Path) -> list[Clip]:
    files_there = list_folder(folder)
    for find in LAYOUTS:
        if published := find(folder):
            return [Clip(name, source, labels, None) for name, source, labels in published]
    namesakes: dict[str, dict[str, Path]] = defaultdict(dict)
    for path in files_there:
        namesakes[path.stem][path.suffix.lower()] = path
    clips = []
    for name, files in namesakes.items():
        sounds = (p for suffix, p in files.items() if is_media(p) and suffix not in MIDI_SUFFIXES)
        sound, midi = next(sounds, None), _first(map(files.get, MIDI_SUFFIXES))
        # Beside audio, MIDI is the answer; with none, it is the performance to be engraved.
        labels = files.get(".json") or (midi if sound else None)
        sheet = _first(map(files.get, _SHEET_SUFFIXES))
        stems = folder / f"{name}.stems" if sound and is_folder(folder / f"{name}.stems") else None
        if labels or sheet or stems:
            clips.append(Clip(name, sound or midi, labels, sheet, stems))
    if not (clips := clips or _multitracks(folder)):
        raise MimtError(
            f"{folder}: no labelled clips; each needs a .json, .mid or .mxl file of the same name,"
            " or a folder with its stems and mixture.wav"
        )
    return clips


def _multitracks(root: Path) -> list[Clip]:
    """MUSDB's layout: a folder for each song, which may lie in `train` or `test`."""
    found = (path for depth in ("*", "*/*", "*/*/*") for path in sorted(root.glob(depth)))
    mixes = {p.parent: p for p in found if p.stem.lower() == MIXTURE and is_media(p)}
    return [
        Clip(song.relative_to(root).as_posix() if song != root else mix.stem, mix, None, None, song)
        for song, mix in mixes.items()
    ]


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
