"""The work behind `mimt transcribe` and `mimt engrave`."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from mimt import pipeline
from mimt.batch.tasks import Task
from mimt.cli.display import summary
from mimt.cli.work.inputs import check_writable, find_songs
from mimt.cli.work.many import Done, alone_in, song_tasks, work_through
from mimt.errors import MimtError, blaming
from mimt.export import Exported
from mimt.music.transcription import Transcription
from mimt.options import Options
from mimt.runtime.progress import Progress
from mimt.separation import choose_separator
from mimt.separation.saving import check_room_for_stems
from mimt.separation.stem_files import check_folders
from mimt.storage.media import is_folder, is_media
from mimt.storage.publishing import publishing
from mimt.storage.transcription_file import FILE_NAME, load_transcription


def transcribe_all(
    inputs: Sequence[Path], output: Path, options: Options, *, force: bool = False, quiet: bool
) -> bool:
    """Return whether every input got its scores."""
    check_writable(output)
    songs, problems = find_songs(inputs)
    check_folders(options.separation.stems, songs)
    tasks = song_tasks("transcribe", transcribe_song, songs, output, options, force=force)
    return work_through(tasks, options, problems=problems, quiet=quiet)


def transcribe_song(song: Path, folder: Path, options: Options, progress: Progress) -> Done:
    if song.suffix.lower() == ".json":
        raise MimtError("it is not audio; `mimt engrave` writes scores from a transcription")
    choice = choose_separator(options.separation) if options.separation.save_stems else None
    strays = check_room_for_stems(song, folder, choice.weights) if choice else ()
    with publishing(folder) as publication:  # so that the stems come with their scores
        stems_in = publication.drafts if choice else None
        transcription = pipeline.transcribe(song, options, progress, save_stems_in=stems_in)
        stems = tuple(folder / path.name for path in sorted(publication.drafts.glob("*")))
        written = pipeline.engrave(transcription, folder, options, progress)
    written = replace(written, files=written.files + stems, warnings=written.warnings + strays)
    return _done(song, transcription, written)


def engrave_one(path: Path, output: Path | None, options: Options, *, quiet: bool) -> bool:
    """Return whether the scores were written."""
    path = path / FILE_NAME if is_folder(path) else path
    task = Task(path, partial(_engrave, path, output or path.parent, options))
    return work_through([task], replace(options, scheduler=None), quiet=quiet)


def _engrave(path: Path, folder: Path, options: Options, progress: Progress) -> Done:
    with blaming(path):
        if is_media(path):
            raise MimtError("not a transcription; `mimt transcribe` reads audio and MIDI")
        check_writable(folder)
        with alone_in(folder, progress):
            revised, written = pipeline.engrave_again(
                load_transcription(path), folder, options, progress, read_from=path
            )
    return _done(path, revised, written)


def _done(source: Path, transcription: Transcription, written: Exported) -> Done:
    return Done(
        summary(source, transcription, written.files, written.written_keys),
        written.files,
        warnings=(*transcription.warnings, *written.warnings),
        lack="LilyPond did not make all of its PDFs" if written.lacks_pdfs else None,
    )
