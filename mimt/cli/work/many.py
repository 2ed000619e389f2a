"""Give each of many songs its folder and its turn, and tell the user how it went."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from mimt.batch.receipts import Receipt
from mimt.batch.running import running
from mimt.batch.tasks import Failure, Task
from mimt.cli.display import listing, show_error, show_warnings, showing_progress, tally
from mimt.cli.work.inputs import check_writable, folder_names
from mimt.errors import blaming
from mimt.options import Options
from mimt.runtime.networks import check_device
from mimt.runtime.progress import Progress
from mimt.storage.files import remove_drafts
from mimt.storage.locking import locked


@dataclass(frozen=True)
class Done:
    """What became of a song. `lack` says what is missing from its files, if anything is."""

    summary: str
    files: tuple[Path, ...] = ()
    warnings: tuple[str, ...] = ()
    lack: str | None = None
    was_skipped: bool = False


# Called with a song, its folder and the options.
Work = Callable[[Path, Path, Options, Progress], Done]


def song_tasks(
    command: str, work: Work, songs: Sequence[Path], output: Path, options: Options, *, force: bool
) -> list[Task[Done]]:
    return [
        song_task(command, work, song, output / name, options, force)
        for song, name in zip(songs, folder_names(songs), strict=True)
    ]


def song_task(
    command: str, work: Work, song: Path, folder: Path, options: Options, force: bool
) -> Task[Done]:
    if not options.scheduler:  # a cluster's workers have devices of their own
        check_device(options.device)
    return Task(song, partial(_unless_finished, command, work, song, folder, options, force))


def _unless_finished(
    command: str,
    work: Work,
    song: Path,
    folder: Path,
    options: Options,
    force: bool,
    progress: Progress,
) -> Done:
    with blaming(song), alone_in(folder, progress):
        receipt = Receipt(command, song, folder, options)
        if not force and receipt.still_holds():
            rows = [("Skipped", "nothing has changed; --force does it again"), ("Folder", folder)]
            return Done(listing(song, rows), was_skipped=True)
        check_writable(folder)
        done = work(song, folder, options, progress)
        if done.lack:
            return done
        return replace(done, warnings=(*done.warnings, *receipt.write(done.files)))


@contextmanager
def alone_in(folder: Path, progress: Progress) -> Iterator[None]:
    """Wait for any other run in the folder, and afterwards clear away what a killed one left."""
    with locked(folder, lambda: progress("waiting for another run in its folder", 0)):
        began = time.time()
        yield
        remove_drafts(folder, untouched_since=began)


def work_through(
    tasks: Sequence[Task[Done]], options: Options, *, problems: Sequence[str] = (), quiet: bool
) -> bool:
    """Show each outcome as it comes and a tally at the end. Return whether all went well."""
    for problem in problems:
        show_error(problem)
    failures, done, skipped = list(problems), 0, 0
    watch = partial(showing_progress, quiet=quiet, is_alone=options.jobs == 1 or len(tasks) == 1)
    try:
        with running(tasks, jobs=options.jobs, scheduler=options.scheduler, watch=watch) as ended:
            for task, outcome in ended:
                if isinstance(outcome, Failure):
                    show_error(outcome.message)
                    failures.append(outcome.message)
                    continue
                if outcome.lack:
                    failures.append(f"{task.source}: {outcome.lack}")
                else:
                    done, skipped = done + 1, skipped + outcome.was_skipped
                if not quiet:
                    print(outcome.summary, flush=True)
                show_warnings(task.source, outcome.warnings)
    finally:
        if len(tasks) + len(problems) > 1 and not quiet:
            print(tally(len(tasks) + len(problems), done, skipped, failures), flush=True)
    return not failures
