"""Write a score's files into a folder, and clear away the parts that it no longer has."""

import hashlib
import json
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from mimt.export.formats import Manuscript, files_of
from mimt.music.transcription import Transcription
from mimt.notation import Score
from mimt.notation.editions import EditionOptions
from mimt.runtime.progress import Progress, no_progress
from mimt.storage.files import write_atomically

# Lists the parts' files with their digests, so that a later run can tell them from a user's own.
RECORD, RECORD_FORMAT = ".mimt-parts.json", 1


@dataclass(frozen=True)
class Exported:
    files: tuple[Path, ...]
    warnings: tuple[str, ...] = ()


def export(
    transcription: Transcription,
    score: Score,
    folder: Path,
    *,
    formats: Collection[str],
    editions: EditionOptions | None = None,
    progress: Progress = no_progress,
) -> Exported:
    """Write the chosen formats. Trouble with LilyPond costs only the PDFs, and is a warning."""
    manuscript = Manuscript(transcription, score, editions or EditionOptions(), progress)
    files, digests = [], {}
    for file in files_of(manuscript, formats):
        write_atomically(folder / file.name, file.content)
        files.append(folder / file.name)
        if file.part is not None:
            digests[file.name] = hashlib.sha256(file.content).hexdigest()
    _remove_stale_parts(folder, list(manuscript.stems.values()), digests)
    return Exported(tuple(files), tuple(manuscript.warnings))


def _remove_stale_parts(folder: Path, stems: list[str], written: dict[str, str]) -> None:
    """Remove the files of parts that are gone, unless someone has changed them since."""
    earlier = _read_record(folder / RECORD)
    kept = dict(written)
    for path in list(folder.iterdir()) if earlier else []:
        if path.name not in earlier or path.name in written:
            continue
        if path.stem in stems:
            kept[path.name] = earlier[path.name]
            continue
        with suppress(OSError):
            # Where names ignore case, "Bass.pdf" may be the "bass.pdf" that was just written.
            is_new = any(path.samefile(folder / name) for name in written)
            if not is_new and hashlib.sha256(path.read_bytes()).hexdigest() == earlier[path.name]:
                path.unlink()
    if kept != earlier:
        write_atomically(folder / RECORD, json.dumps({"format": RECORD_FORMAT, "files": kept}))


def _read_record(path: Path) -> dict[str, str]:
    try:
        record = json.loads(path.read_bytes())
        return dict(record["files"]) if record["format"] == RECORD_FORMAT else {}
    except (OSError, ValueError, TypeError, KeyError):
        return {}
