"""Read a set of files in the same way from a folder, a tar archive, or a folder of archives."""

import io
import json
import tarfile
from collections.abc import Callable, Iterator
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np
import soundfile
import soxr
from numpy.typing import NDArray

from mimt.errors import MimtError
from mimt.storage.files import read_bytes

AUDIO_SUFFIXES = (".wav", ".flac", ".ogg", ".mp3", ".aif", ".aiff")
MIDI_SUFFIXES = (".mid", ".midi")
_TAR_SUFFIXES = (".tar", ".tar.gz", ".tgz", ".tar.xz", ".tar.bz2")


def read_files(
    source: Path, wanted: Callable[[PurePosixPath], bool]
) -> Iterator[tuple[PurePosixPath, bytes]]:
    """Yield the name and content of each wanted file, one at a time."""
    if not source.exists():
        raise MimtError(f"{source}: no such file or folder")
    root = source if source.is_dir() else source.parent
    for path in sorted(source.rglob("*")) if source.is_dir() else [source]:
        name = PurePosixPath(path.relative_to(root).as_posix())
        if _is_hidden(name) or not path.is_file():
            continue
        if path.name.lower().endswith(_TAR_SUFFIXES):
            yield from _read_tar(path, wanted)
        elif wanted(name):
            yield name, read_bytes(path)


def with_suffix(*suffixes: str) -> Callable[[PurePosixPath], bool]:
    return lambda name: name.suffix.lower() in suffixes


def decode(name: PurePosixPath, content: bytes, sample_rate: int) -> NDArray[np.float32]:
    """Return a file's audio as mono at `sample_rate`."""
    try:
        audio, rate = soundfile.read(io.BytesIO(content), dtype="float32", always_2d=True)
    except soundfile.LibsndfileError as error:
        raise MimtError(f"{name}: not audio: {error.error_string}") from error
    return soxr.resample(audio.mean(axis=1), rate, sample_rate)


def parse_json(name: PurePosixPath, content: bytes) -> Any:
    try:
        return json.loads(content)  # detects UTF-8, -16 and -32, with or without a mark
    except ValueError as error:
        raise MimtError(f"{name}: not valid JSON: {error}") from error


def _read_tar(
    path: Path, wanted: Callable[[PurePosixPath], bool]
) -> Iterator[tuple[PurePosixPath, bytes]]:
    try:
        with tarfile.open(path) as archive:
            for member in archive:
                name = PurePosixPath(member.name)
                if member.isfile() and not _is_hidden(name) and wanted(name):
                    yield name, archive.extractfile(member).read()  # type: ignore[union-attr]
    except (tarfile.TarError, EOFError, OSError) as error:
        raise MimtError(f"{path}: not a whole tar archive") from error


def _is_hidden(name: PurePosixPath) -> bool:
    """macOS leaves a `._name.wav` beside each file that it copies or archives."""
    return any(part.startswith(".") for part in name.parts)
