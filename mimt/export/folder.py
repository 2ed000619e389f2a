"""Write a score's files into a folder, and clear away the parts that it no longer has."""

import hashlib
import json
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from mimt.export.lilypond.pdf import compile_pdfs
from mimt.export.musicxml.document import to_musicxml
from mimt.export.text import file_stems
from mimt.music.transcription import Transcription
from mimt.notation import Score
from mimt.runtime.progress import Progress, no_progress
from mimt.storage.files import write_atomically

FORMATS = ("pdf", "ly", "musicxml", "midi", "png", "txt")
STAGE = "engraving"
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
    progress: Progress = no_progress,
) -> Exported:
    """Write the chosen formats. Trouble with LilyPond costs only the PDFs, and is a warning."""
    progress(STAGE, 0.0)
    stems = file_stems((part.name for part in score.parts), reserved=["score"])
    warnings: list[str] = []
    files, digests = [], {}
    for name, content in _contents(transcription, score, stems, formats, warnings, progress):
        write_atomically(folder / name, content)
        files.append(folder / name)
        if Path(name).stem in stems:
            digests[name] = hashlib.sha256(content).hexdigest()
    _remove_stale_parts(folder, stems, digests)
    progress(STAGE, 1.0)
    return Exported(tuple(files), tuple(warnings))


def _contents(
    transcription: Transcription,
    score: Score,
    stems: list[str],
    formats: Collection[str],
    warnings: list[str],
    progress: Progress,
) -> Iterator[tuple[str, bytes]]:
    """Yield each file's name and content, the quick ones first. Libraries load when needed."""
    if "musicxml" in formats:
        yield "score.musicxml", to_musicxml(score).encode()
    if "midi" in formats:
        from mimt.export.midi import to_midi

        yield "score.mid", to_midi(transcription, score)
    if "png" in formats:
        from mimt.export.piano_roll import to_png

        yield "piano-roll.png", to_png(transcription, score)
    if "txt" in formats:
        from mimt.export.note_names import to_note_names

        for stem, written in zip(stems, score.parts, strict=True):
            part = next(part for part in transcription.parts if part.name == written.name)
            if part.family != "drums":
                yield f"{stem}.txt", to_note_names(part.notes, transcription).encode()
    if "ly" not in formats and "pdf" not in formats:
        return
    from mimt.export.lilypond.document import to_lilypond

    pages = dict(zip(stems, map(score.only, score.parts), strict=True)) | {"score": score}
    sources = {stem: to_lilypond(page) for stem, page in pages.items()}
    if "ly" in formats:
        yield from ((f"{stem}.ly", source.encode()) for stem, source in sources.items())
    if "pdf" in formats:
        pdfs, problems = compile_pdfs(sources, lambda done: progress(STAGE, 0.2 + 0.75 * done))
        warnings += problems
        yield from ((f"{stem}.pdf", pdf) for stem, pdf in pdfs.items())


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
