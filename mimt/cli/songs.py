"""The work behind `mimt transcribe` and `mimt engrave`."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from mimt import pipeline
from mimt.cli.batch import Failure, Task, run_tasks
from mimt.cli.display import show_error, show_warnings, showing_progress, summary
from mimt.cli.inputs import check_writable, find_songs, folder_names
from mimt.errors import MimtError, blaming
from mimt.export import Exported
from mimt.media import is_folder, is_media
from mimt.options import Options
from mimt.separation import choose_separator
from mimt.separation.saving import stem_path
from mimt.separation.stem_files import check_folders
from mimt.storage import FILE_NAME, load_transcription
from mimt.transcription import Transcription

_Written = tuple[Transcription, Exported]


def transcribe_all(inputs: Sequence[Path], output: Path, options: Options, *, quiet: bool) -> bool:
    """Return whether every input got its scores."""
    check_writable(output)
    songs, problems = find_songs(inputs)
    check_folders(options.separation.stems, songs)
    for problem in problems:
        show_error(problem)
    tasks = [
        Task(song, partial(_transcribe_one, song, output / name, options, quiet))
        for song, name in zip(songs, folder_names(songs), strict=True)
    ]
    failed = [song.name for song in _run(tasks, options, quiet)]
    if len(songs) > 1 and not quiet:
        done = f"{len(songs) - len(failed)} of {len(songs)} done"
        print(f"{done}; failed: {', '.join(map(repr, failed))}" if failed else done)
    return not failed and not problems


def _transcribe_one(song: Path, folder: Path, options: Options, quiet: bool) -> _Written:
    with showing_progress(song, quiet=quiet) as progress, blaming(song):
        if song.suffix.lower() == ".json":
            raise MimtError("it is not audio; `mimt engrave` writes scores from a transcription")
        check_writable(folder)
        stems_in = folder if options.separation.save_stems else None
        transcription = pipeline.transcribe(song, options, progress, save_stems_in=stems_in)
        written = pipeline.engrave(transcription, folder, options, progress)
        if (
            stems_in
            and transcription.separator
            and (choice := choose_separator(options.separation))
        ):
            stems = (stem_path(folder, stem) for stem in choice.weights)
            written = replace(written, files=(*written.files, *stems))
        return transcription, written


def engrave_one(path: Path, output: Path | None, options: Options, *, quiet: bool) -> bool:
    """Return whether the scores were written."""
    path = path / FILE_NAME if is_folder(path) else path
    work = partial(_engrave, path, output or path.parent, options, quiet)
    return not _run([Task(path, work)], options, quiet)


def _engrave(path: Path, folder: Path, options: Options, quiet: bool) -> _Written:
    with showing_progress(path, quiet=quiet) as progress, blaming(path):
        if is_media(path):
            raise MimtError("not a transcription; `mimt transcribe` reads audio and MIDI")
        transcription = load_transcription(path)
        check_writable(folder)
        revised = pipeline.revise(transcription, options, progress)
        return revised, pipeline.engrave(revised, folder, options, progress, read_from=path)


def _run(tasks: Sequence[Task[_Written]], options: Options, quiet: bool) -> list[Path]:
    """Show each task's outcome as it comes, and return the inputs that failed."""
    failed = []
    for task, outcome in run_tasks(tasks, jobs=options.jobs):
        if isinstance(outcome, Failure):
            show_error(outcome.message)
            failed.append(task.source)
            continue
        transcription, exported = outcome
        if not quiet:
            print(summary(task.source, transcription, exported.files), flush=True)
        show_warnings(task.source, (*transcription.warnings, *exported.warnings))
        if "pdf" in options.formats and _lacks_pdfs(transcription, exported):
            failed.append(task.source)  # a warning has said why
    return failed


def _lacks_pdfs(transcription: Transcription, exported: Exported) -> bool:
    parts_and_score = sum(bool(part.notes) for part in transcription.parts) + 1
    return sum(file.suffix == ".pdf" for file in exported.files) < parts_and_score
