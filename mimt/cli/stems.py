"""The work behind `mimt separate` and `mimt models`."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from mimt.cli.batch import Failure, Task, run_tasks
from mimt.cli.display import listing, show_error, show_warnings, showing_progress
from mimt.cli.inputs import check_writable, find_songs, folder_names
from mimt.errors import MimtError, blaming
from mimt.media import MIDI_SUFFIXES, is_folder
from mimt.options import Options
from mimt.separation.choosing import BUNDLED, Choice, choose_separator
from mimt.separation.saving import save_stems, stem_path
from mimt.separation.spleeter.checkpoint import Checkpoint
from mimt.separation.spleeter.download import RELEASE_URL, download
from mimt.separation.spleeter.models import MODELS, find_model, folder_of, how_to_get
from mimt.separation.streams import Passage


def separate_all(inputs: Sequence[Path], output: Path, options: Options, *, quiet: bool) -> bool:
    """Return whether every input got its stems."""
    if not (choice := choose_separator(options.separation)):
        raise MimtError("separating needs a separator other than none")
    check_writable(output)
    found, problems = find_songs(inputs)
    # A folder's MIDI files are for `transcribe`. One that is named gets its line.
    songs = [song for song in found if song in inputs or song.suffix.lower() not in MIDI_SUFFIXES]
    if not songs and not problems:
        problems.append(f"{inputs[0]}: no audio or video files directly in this folder")
    for problem in problems:
        show_error(problem)
    folders = {song: output / name for song, name in zip(songs, folder_names(songs), strict=True)}
    work = partial(_separate_one, choice=choice, options=options, quiet=quiet)
    tasks = [Task(song, partial(work, song, folder)) for song, folder in folders.items()]
    complete = not problems
    for task, outcome in run_tasks(tasks, jobs=options.jobs):
        if isinstance(outcome, Failure):
            show_error(outcome.message)
            complete = False
            continue
        if not quiet:
            folder = folders[task.source]
            files = ", ".join(stem_path(folder, stem).name for stem in choice.weights)
            rows = [("Stems", choice.name), ("Folder", str(folder)), ("Files", files)]
            print(listing(task.source, rows), flush=True)
        show_warnings(task.source, outcome)
    return complete


def _separate_one(
    song: Path, folder: Path, *, choice: Choice, options: Options, quiet: bool
) -> tuple[str, ...]:
    with showing_progress(song, quiet=quiet) as progress, blaming(song):
        check_writable(folder)
        passage = Passage(song, options.start, options.end)
        return save_stems(passage, choice.load(), folder, progress)


def list_models(root: Path | None) -> None:
    print(f"{BUNDLED:17}comes with mimt")
    for model in MODELS.values():
        folder = folder_of(model, root)
        if not is_folder(folder):
            print(f"{model.name:17}not installed; {how_to_get(model, root)}")
        elif fault := _fault_in(folder):
            print(f"{model.name:17}{fault} in {folder}; {how_to_get(model, root)}")
        else:
            print(f"{model.name:17}installed in {folder}")


def download_model(name: str, root: Path | None, mirror: str | None, *, quiet: bool) -> None:
    model = find_model(name)
    folder = folder_of(model, root)
    if is_needed := bool(_fault_in(folder)):
        with showing_progress(Path(model.release), quiet=quiet) as progress:
            download(model, folder, mirror or RELEASE_URL, progress)
    if not quiet:
        print(f"{model.name} is {'now' if is_needed else 'already'} in {folder}")


def _fault_in(folder: Path) -> str | None:
    try:
        Checkpoint(folder).verify()
    except (MimtError, OSError) as error:
        return str(error)
    return None
