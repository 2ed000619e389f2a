"""Which files to transcribe, and the folder that each gets."""

import tempfile
from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path

from mimt.errors import MimtError
from mimt.storage.checks import printable
from mimt.storage.media import MIDI_SUFFIXES, is_folder, is_media, list_folder

# File systems allow 255 bytes; the rest is room for what tells two names apart.
_MAX_NAME_BYTES = 240


def find_songs(inputs: Sequence[Path]) -> tuple[list[Path], list[str]]:
    """Return each file once, with folders replaced by their media, and what was wrong."""
    songs: dict[Path, Path] = {}
    problems = []
    for path in inputs:
        try:
            found = list(filter(is_media, list_folder(path))) if is_folder(path) else [path]
        except MimtError as error:
            problems.append(str(error))
            continue
        if not found:
            problems.append(f"{path}: no audio, video or MIDI files directly in this folder")
        for song in found:
            songs.setdefault(song.absolute(), song)
    return list(songs.values()), problems


def find_recordings(inputs: Sequence[Path]) -> tuple[list[Path], list[str]]:
    """The same without a folder's MIDI files. One that is named stays, and later gets its line."""
    found, problems = find_songs(inputs)
    named = set(inputs)
    songs = [song for song in found if song in named or song.suffix.lower() not in MIDI_SUFFIXES]
    if not songs and not problems:
        problems.append(f"{inputs[0]}: no audio or video files directly in this folder")
    return songs, problems


def folder_names(songs: Sequence[Path]) -> list[str]:
    """Name each folder after its song. Namesakes add what tells them apart, in any order."""
    marks: list[Callable[[Path], str]] = [
        lambda song: song.absolute().parent.name,
        lambda song: song.suffix[1:],
    ]
    names = [_safe(song.stem) for song in songs]
    for mark in marks:
        namesakes: dict[str, set[str]] = {}
        for name, song in zip(names, songs, strict=True):
            namesakes.setdefault(name.casefold(), set()).add(mark(song))
        names = [
            _safe(f"{name} ({mark(song)})") if len(namesakes[name.casefold()]) > 1 else name
            for name, song in zip(names, songs, strict=True)
        ]
    return _numbered(names)


def _numbered(names: list[str]) -> list[str]:
    taken, unique = Counter[str](), []
    for name in names:
        free = name
        while free.casefold() in taken:
            taken[name.casefold()] += 1
            free = f"{name} ({taken[name.casefold()]})"
        taken[free.casefold()] = 1
        unique.append(free)
    return unique


def _safe(name: str) -> str:
    """Windows drops a name's closing spaces and dots, and ".." would leave the output folder."""
    short = printable(name).encode()[:_MAX_NAME_BYTES].decode(errors="ignore")
    return short.rstrip(". ") or "song"


def check_writable(folder: Path) -> None:
    """Fail before the listening, not after it. Creates nothing."""
    try:
        nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
        tempfile.TemporaryFile(dir=nearest).close()
    except OSError as error:
        raise MimtError(f"{folder}: cannot write there: {error.strerror}") from error
