"""The work behind `mimt separate` and `mimt models`."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from mimt.cli.display import listing, showing_progress
from mimt.cli.work.inputs import check_writable, find_recordings
from mimt.cli.work.many import Done, song_tasks, work_through
from mimt.errors import MimtError
from mimt.options import Options
from mimt.runtime.progress import Progress
from mimt.separation.choosing import BUNDLED, Choice, choose_separator
from mimt.separation.saving import save_stems, stem_path
from mimt.separation.spleeter.checkpoint import Checkpoint
from mimt.separation.spleeter.download import RELEASE_URL, download
from mimt.separation.spleeter.models import MODELS, find_model, folder_of, how_to_get
from mimt.separation.streams import Passage
from mimt.storage.media import is_folder


def separate_all(
    inputs: Sequence[Path], output: Path, options: Options, *, force: bool, quiet: bool
) -> bool:
    """Return whether every input got its stems."""
    if not (choice := choose_separator(options.separation)):
        raise MimtError("separating needs a separator other than none")
    check_writable(output)
    songs, problems = find_recordings(inputs)
    work = partial(_separate, choice=choice)
    tasks = song_tasks("separate", work, songs, output, options, force=force)
    return work_through(tasks, options, problems=problems, quiet=quiet)


def _separate(
    song: Path, folder: Path, options: Options, progress: Progress, *, choice: Choice
) -> Done:
    passage = Passage(song, options.start, options.end)
    warnings = save_stems(passage, choice.load(), folder, progress)
    files = tuple(stem_path(folder, stem) for stem in choice.weights)
    names = ", ".join(file.name for file in files)
    rows = [("Stems", choice.name), ("Folder", folder), ("Files", names)]
    return Done(listing(song, rows), files, warnings)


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
