"""The work behind `mimt split`."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from mimt.audio.loading import load_unscaled
from mimt.batch.tasks import Failure, Task
from mimt.cli.display import listing, show_warnings, showing_progress
from mimt.cli.work.inputs import check_writable, find_recordings, folder_names
from mimt.cli.work.many import Done, song_task, work_through
from mimt.cli.work.songs import transcribe_song
from mimt.errors import MimtError, NoMusicError, blaming
from mimt.options import Options
from mimt.runtime.progress import Progress
from mimt.separation.stem_files import check_folders
from mimt.setlist import Song, find_setlist
from mimt.setlist.features import SAMPLE_RATE
from mimt.setlist.finding import MIN_SONG_SECONDS
from mimt.setlist.song_list import LIST_NAME, clock, corrected_song_list, save_song_list


def split_all(
    inputs: Sequence[Path],
    output: Path,
    options: Options,
    *,
    only_list: bool,
    force: bool,
    quiet: bool,
) -> bool:
    """Return whether every input had songs, and each of those got its scores."""
    if options.rhythm.downbeat is not None or options.rhythm.odd_bars:
        raise MimtError("a bar belongs to one song; name it afterwards, to `mimt engrave`")
    check_writable(output)
    recordings, problems = find_recordings(inputs)
    check_folders(options.separation.stems, recordings)
    tasks = []
    for source, name in zip(recordings, folder_names(recordings), strict=True):
        folder = output / name
        with showing_progress(source, quiet=quiet) as progress:
            found = Task(source, partial(_list_songs, source, folder, options)).attempt(progress)
        if isinstance(found, Failure):
            problems.append(found.message)
            continue
        songs, listed = found
        if not quiet:
            print(listed.summary, flush=True)
        show_warnings(source, listed.warnings)
        for number, song in enumerate([] if only_list else songs, start=1):
            title = song.title or f"{options.title or source.stem}, song {number}"
            own = replace(options, start=song.start, end=song.end, title=title)
            task = song_task(
                "transcribe", transcribe_song, source, _folder(folder, number), own, force
            )
            label = f"{source}, song {number}"
            tasks.append(Task(Path(label), partial(_named, label, task)))
    return work_through(tasks, options, problems=problems, quiet=quiet)


def _folder(folder: Path, number: int) -> Path:
    return folder / f"song-{number:02}"


def _list_songs(
    source: Path, folder: Path, options: Options, progress: Progress
) -> tuple[list[Song], Done]:
    path, warnings = folder / LIST_NAME, []
    if songs := corrected_song_list(path):
        origin = f"{path}, as you have corrected it"
    else:
        progress("finding the songs", 0)
        sound = load_unscaled(source, start=options.start, end=options.end, max_rate=SAMPLE_RATE)
        first, warnings = options.start or 0.0, list(sound.warnings)
        with blaming(source):
            if not (found := find_setlist(sound)):
                advice = "`mimt transcribe` takes any passage"
                raise NoMusicError(
                    f"no song of {MIN_SONG_SECONDS:.0f} s or more was found; {advice}"
                )
        # Rounded as in the list, so that correcting one song does not redo the others.
        songs = [Song(round(first + s.start, 1), round(first + s.end, 1)) for s in found]
        save_song_list(songs, path)
        origin = f"{path}; correct it, and run this again"
        progress("finding the songs", 1)
    listed = {_folder(folder, number + 1) for number in range(len(songs))}
    if left := sorted(path.name for path in set(folder.glob("song-[0-9]*")) - listed):
        warnings.append(f"left from a longer list of songs: {', '.join(left)}")
    rows = [
        (f"Song {number}", f"{clock(song.start)} to {clock(song.end)}  {song.title}".rstrip())
        for number, song in enumerate(songs, start=1)
    ]
    return songs, Done(listing(source, [*rows, ("List", origin)]), warnings=tuple(warnings))


def _named(label: str, task: Task[Done], progress: Progress) -> Done:
    """Say which of the recording's songs the outcome is about."""
    try:
        done = task.work(progress)
    except MimtError as error:
        raise MimtError(f"{label}: {str(error).removeprefix(f'{task.source}: ')}") from error
    return replace(
        done, summary="\n".join([listing(Path(label), []), *done.summary.split("\n")[1:]])
    )
