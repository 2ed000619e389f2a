"""Publish a result in its folder, as a whole, and lose nothing that a user has made there."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from mimt.errors import MimtError
from mimt.export.formats import RESERVED_STEMS, File, Manuscript, files_of
from mimt.export.record import RECORD_NAME, Record, digest, read_record
from mimt.export.text import file_stems
from mimt.music.transcription import Transcription
from mimt.notation import Score
from mimt.notation.editions import EditionOptions
from mimt.runtime.progress import Progress, no_progress
from mimt.storage.files import write_atomically
from mimt.storage.publishing import Publication, publishing
from mimt.storage.transcription_file import (
    FILE_NAME,
    as_json,
    load_transcription,
    save_keeping_corrections,
)

# Documents that only some music has.
_OPTIONAL_STEMS = ("lead-sheet", "chart")


@dataclass(frozen=True)
class Exported:
    """`lacks_pdfs` says that LilyPond did not make them all; a warning says why.

    `written_keys` has the key of the score and of each part, where that is not the one played.
    """

    files: tuple[Path, ...]
    warnings: tuple[str, ...] = ()
    lacks_pdfs: bool = False
    written_keys: Mapping[str, str] = field(default_factory=dict, hash=False)


@contextmanager
def sparing(transcription: Transcription, folder: Path) -> Iterator[None]:
    """If the block fails, save the transcription, unless that would mix it with another result."""
    try:
        yield
    except Exception:
        with suppress(MimtError, OSError):
            if not (folder / FILE_NAME).exists():
                write_atomically(folder / FILE_NAME, as_json(transcription))
        raise


def export(
    band: Transcription,
    score: Score,
    folder: Path,
    *,
    formats: Collection[str],
    editions: EditionOptions | None = None,
    progress: Progress = no_progress,
    read_from: Path | None = None,
) -> Exported:
    """Write transcription.json and the chosen formats. The file `read_from` is never changed.

    A run about some parts of the band whose result the folder holds leaves all else as it is.
    """
    editions, path = editions or EditionOptions(), folder / FILE_NAME
    with publishing(folder) as publication:
        record = read_record(folder)
        in_place = read_from is not None and path.exists() and path.samefile(read_from)
        is_partial = bool(editions.only) and (in_place or _holds_others(path, band, editions))
        left = _of_the_whole_band(folder, record) if is_partial and not editions.editions else set()
        if left & {"score.pdf", "score.ly"}:
            editions = replace(editions, editions=("parts",))
        manuscript = Manuscript(band, score, editions, progress)
        made = list(files_of(manuscript, formats))
        files = [file for file in made if file.part is not None or file.name not in left]
        warnings = [*manuscript.warnings, *_replace(files, publication, record, editions)]
        if made and not files:
            names = ", ".join(file.name for file in made)
            warnings.append(f"left for the whole band: {names}; name another folder to get them")
        if not is_partial:
            stale = _stale(record, manuscript, files, _parts_in(path) if in_place else ())
            warnings += _remove(stale, publication, record)
        if not is_partial and not in_place:
            chosen = tuple(p for p in band.parts if p.name in (editions.only or [p.name]))
            own = save_keeping_corrections(replace(band, parts=chosen), path, read_from=read_from)
            warnings[:0] = own
        if record.files or (folder / RECORD_NAME).exists():
            publication.write(RECORD_NAME, record.as_json())
    pdfs = {Path(file.name).stem for file in made if file.name.endswith(".pdf")}
    lacks_pdfs = "pdf" in formats and not manuscript.editions.keys() <= pdfs
    return Exported((path, *(folder / file.name for file in files)), tuple(warnings), lacks_pdfs)


def _holds_others(path: Path, band: Transcription, editions: EditionOptions) -> bool:
    """Whether the file is of the same song, and has a part that the run is not about."""
    with suppress(MimtError):
        stored = load_transcription(path)
        others = {part.name for part in band.parts}.difference(editions.only or ())
        is_same_song = stored.title == band.title or stored.beats == band.beats
        return is_same_song and any(part.name in others for part in stored.parts)
    return False


def _of_the_whole_band(folder: Path, record: Record) -> set[str]:
    return {path.name for path in folder.iterdir()}.difference(record.partial)


def _replace(
    files: Sequence[File], publication: Publication, record: Record, editions: EditionOptions
) -> list[str]:
    warnings = []
    for file in files:
        if record.is_edited(publication.folder / file.name):
            copy = publication.keep_aside(file.name)
            warnings.append(f"{file.name} held your corrections; they are kept as {copy}")
        publication.write(file.name, file.content)
        record.files[file.name] = digest(file.content)
        record.partial = [name for name in record.partial if name != file.name]
        if file.part is None and editions.only:
            record.partial.append(file.name)
    return warnings


def _parts_in(path: Path) -> list[str]:
    with suppress(MimtError):
        return [part.name for part in load_transcription(path).parts if part.notes]
    return []


def _stale(
    record: Record, manuscript: Manuscript, files: Sequence[File], stored_parts: Sequence[str]
) -> list[str]:
    """Return the files of parts, and of documents, that the folder's result no longer has."""
    only, asked = manuscript.options.only, manuscript.options.editions
    current = {stem for name, stem in manuscript.stems.items() if not only or name in only}
    current.update(file_stems(stored_parts, reserved=RESERVED_STEMS), ("score", "piano-roll"))
    current.update(Path(file.name).stem for file in files)
    written = {Path(name).stem for name in record.files}
    for stem in written.intersection(_OPTIONAL_STEMS):
        if (asked and stem not in asked) or stem in manuscript.editions:
            current.add(stem)
    return [name for name in record.files if Path(name).stem not in current]


def _remove(stale: Sequence[str], publication: Publication, record: Record) -> list[str]:
    """A file that someone has changed stays."""
    removed = [name for name in stale if not record.is_edited(publication.folder / name)]
    for name in removed:
        publication.remove(name)
        del record.files[name]
    return [f"removed, as the result no longer has them: {', '.join(removed)}"] * bool(removed)
