"""The work behind `mimt separate --without`."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from mimt.audio.encoding import CODECS
from mimt.batch.tasks import Task
from mimt.cli.display import listing
from mimt.cli.work.inputs import check_writable, find_recordings
from mimt.cli.work.many import Done, song_tasks, work_through
from mimt.errors import MimtError, blaming
from mimt.options import Options
from mimt.runtime.progress import Progress
from mimt.separation.backing import Backing, plan_backing
from mimt.separation.saving import save_backing_track
from mimt.separation.streams import Passage
from mimt.storage.media import is_folder, is_media
from mimt.storage.typed_values import as_list, one_of


def make_backing_tracks(
    inputs: Sequence[Path],
    output: Path,
    options: Options,
    without: Sequence[str],
    kind: str | None,
    force: bool,
    quiet: bool,
) -> bool:
    """Return whether every input got its track. `output` may name the file of a single one."""
    backing = plan_backing(as_list(without), options.separation)
    is_file = is_media(output) and not is_folder(output)
    kind = one_of(CODECS, kind or (output.suffix[1:] if is_file else "wav"), "backing format")
    check_writable(output.parent if is_file else output)
    songs, problems = find_recordings(inputs)
    if not is_file:
        # "no-bass" is also how a folder of stems marks what is not one instrument's.
        name = "-no-".join(("backing", *backing.players)) + f".{kind}"
        tasks = song_tasks(
            name, partial(_write, backing, name), songs, output, options, force=force
        )
    elif len(songs) > 1 or output.suffix.lower() != f".{kind}":
        raise MimtError(f"{output}: it can hold one song, as {output.suffix[1:]}; name a folder")
    else:
        write = partial(_write, backing, output.name)
        tasks = [Task(song, partial(write, song, output.parent, options)) for song in songs]
    return work_through(tasks, options, problems=problems, quiet=quiet)


def _write(
    backing: Backing, name: str, song: Path, folder: Path, options: Options, progress: Progress
) -> Done:
    passage, path = Passage(song, options.start, options.end), folder / name
    with blaming(song):
        separator = backing.choice.load()
        warnings = save_backing_track(passage, separator, backing.without, path, progress)
    rows = [("Stems", backing.choice.name), ("Without", ", ".join(backing.without)), ("File", path)]
    return Done(listing(song, rows), (path,), (*backing.warnings, *warnings))
