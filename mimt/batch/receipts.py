"""Remember what a finished result was made from, so that a rerun can tell whether it stands."""

import hashlib
import json
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from functools import cache
from pathlib import Path

import mimt
from mimt.errors import MimtError
from mimt.notes import DETECTORS
from mimt.options import Options
from mimt.runtime.bundled import MODELS
from mimt.separation import SEPARATORS
from mimt.separation.spleeter import models as spleeter
from mimt.separation.stem_files import folder_for_song
from mimt.storage.files import write_atomically
from mimt.storage.media import is_folder, is_media, list_folder
from mimt.storage.parsing import Parser, read_json_object
from mimt.storage.versions import RECEIPT


@dataclass(frozen=True)
class _Stored:
    """But for the song's path and the files' names, these are digests."""

    song: str
    content: str
    recipe: str
    files: dict[str, str]


_PARSER = Parser(_Stored)


class Receipt:
    """The record of one command's work on one song. Make it before the work begins."""

    def __init__(self, command: str, song: Path, folder: Path, options: Options) -> None:
        self._path = folder / f".mimt-{command}.json"
        self._song, self._options = song, options
        self._earlier = _read(self._path)
        self._stamps_at_the_start = self._stamps()

    def still_holds(self) -> bool:
        """Whether the song, the options, the models, mimt and the files are as they were."""
        if not (earlier := self._earlier):
            return False
        with suppress(OSError, MimtError):
            return earlier == replace(self._now(list(earlier.files)), song=earlier.song)
        return False

    def write(self, files: Sequence[Path]) -> tuple[str, ...]:
        """Record a complete result. Return a warning if it took the place of another song's."""
        with suppress(OSError, MimtError):  # without a receipt, the song is only done again
            now = self._now([file.name for file in files])
            if self._stamps() == self._stamps_at_the_start:  # else it was still being copied, say
                write_atomically(self._path, json.dumps(RECEIPT.stamped(asdict(now))) + "\n")
            if (old := self._earlier) and old.song != now.song and old.content != now.content:
                return (f"it has replaced the result of {old.song}, which has the same name",)
        return ()

    def _now(self, names: list[str]) -> _Stored:
        choices = replace(self._options, jobs=1, scheduler=None)  # these change no result
        recipe = (self._song.name, choices, _program(), _digests(self._other_inputs()))
        return _Stored(
            song=ascii(str(self._song.absolute()))[1:-1],
            content=_digest(self._song),
            recipe=hashlib.sha256(ascii(recipe).encode()).hexdigest(),
            files={name: _digest(self._path.parent / name) for name in names},
        )

    def _other_inputs(self) -> list[Path]:
        """The user's own models and stems."""
        detector, separation = self._options.detector, self._options.separation
        files = [] if detector in DETECTORS else [Path(detector)]
        if separation.separator not in SEPARATORS:
            files.append(Path(separation.separator))
        for model in spleeter.MODELS.values():
            folder = spleeter.folder_of(model, separation.spleeter_models)
            if separation.separator in ("auto", model.name) and is_folder(folder):
                files.append(folder / spleeter.INDEX_FILE)  # it has a checksum of every weight
        if separation.stems:
            files += filter(is_media, list_folder(folder_for_song(separation.stems, self._song)))
        return files + self._options.words.model_files

    def _stamps(self) -> list[tuple[int, int]] | None:
        with suppress(OSError, MimtError):
            stats = map(Path.stat, (self._song, *self._other_inputs()))
            return [(stat.st_size, stat.st_mtime_ns) for stat in stats]
        return None


def _read(path: Path) -> _Stored | None:
    with suppress(OSError, MimtError):
        return _PARSER.parse(RECEIPT.migrated(read_json_object(path)))
    return None


@cache
def _program() -> tuple[str, list[tuple[str, str]]]:
    """Installs from git share a version, so the code and the shipped models count too."""
    code = sorted(Path(mimt.__file__).parent.rglob("*.py"))
    return mimt.__version__, _digests([*code, *list_folder(MODELS)])


def _digests(paths: Iterable[Path]) -> list[tuple[str, str]]:
    return [(path.name, _digest(path)) for path in paths]


def _digest(path: Path) -> str:
    if not path.is_file():  # a pipe or a device may never end
        raise FileNotFoundError(path)
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
