"""What the terminal shows. Results go to standard output, all else to standard error."""

import shlex
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

from mimt.music.transcription import Reading, Section, Transcription
from mimt.runtime.progress import Progress, no_progress

# Within these, two readings have the same tempo (as a ratio) and the same bar lines (seconds).
_SAME_TEMPO, _SAME_TIME = 0.04, 0.07
# Of counts that are surer than this, nine in ten are right.
_SURE = 0.9
_ODD_BARS_LISTED = 8


def show_error(message: str) -> None:
    print(f"mimt: {_one_line(message)}", file=sys.stderr, flush=True)


def show_warnings(source: Path, warnings: Sequence[str]) -> None:
    for warning in dict.fromkeys(warnings):
        show_error(f"{source}: warning: {warning}")


def _one_line(text: str) -> str:
    """A file's name may hold line breaks and terminal escapes."""
    return "".join(c if c >= " " and c != "\x7f" else repr(c)[1:-1] for c in text)


@contextmanager
def showing_progress(source: Path, *, quiet: bool, is_alone: bool = True) -> Iterator[Progress]:
    """Show a bar for each stage; in a log, or beside other workers, a line for each."""
    name = _one_line(source.name)
    if quiet:
        yield no_progress
    elif sys.stderr.isatty() and is_alone:
        with _bars(name) as progress:
            yield progress
    else:
        begun = set()

        def announce(stage: str, done: float) -> None:
            if stage not in begun:
                begun.add(stage)
                sys.stderr.write(f"{name}: {stage}\n")  # in one piece, beside other threads

        yield announce


@contextmanager
def _bars(name: str) -> Iterator[Progress]:
    from rich import progress
    from rich.console import Console

    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TimeElapsedColumn(),
    )
    with progress.Progress(*columns, console=Console(stderr=True), transient=True) as bars:
        tasks: dict[str, progress.TaskID] = {}

        def advance(stage: str, done: float) -> None:
            if stage not in tasks:
                tasks[stage] = bars.add_task(f"{name}: {stage}", total=1)
            bars.update(tasks[stage], completed=done)

        yield advance


def summary(
    source: Path,
    transcription: Transcription,
    files: Sequence[Path],
    written_keys: Mapping[str, str] | None = None,
) -> str:
    """Say what was heard and where it is written. The first of `files` is the JSON."""
    counts = ((part.name, len(part.notes)) for part in transcription.parts)
    tempo = (
        transcription.tempo and f"{transcription.tempo:.0f} BPM{', swing' * transcription.swing}"
    )
    mode = f", with the {transcription.mode} signature" if transcription.mode else ""
    rows = [
        ("Parts", ", ".join(f"{name} ({n} note{'s' * (n != 1)})" for name, n in counts)),
        ("Tempo", _with_changes(tempo, transcription.tempo_changes)),
        ("Meter", _with_changes(transcription.meter, transcription.meter_changes)),
        ("Key", _with_changes(transcription.key, transcription.key_changes) + mode),
        *([("Written", _in_keys(written_keys))] if written_keys else []),
        *([("Form", _form(transcription.sections))] if transcription.sections else []),
        ("Tuning", f"A = {transcription.tuning:.0f} Hz"),
        ("Stems", transcription.separator or "none used"),
        ("Folder", str(files[0].parent)),
        ("Files", ", ".join(file.name for file in files)),
    ]
    rows += _count_rows(transcription)
    runner_up = transcription.cross_check and transcription.cross_check.runner_up
    if runner_up and (differences := _differences(runner_up, transcription)):
        command = f"mimt engrave {shlex.quote(str(files[0]))} {' '.join(differences.values())}"
        rows.append(("Or", f"the next best reading has {' and '.join(differences)}. To choose it:"))
        rows.append(("", command))
    return listing(source, rows)


def listing(source: Path, rows: Sequence[tuple[str, object]]) -> str:
    return "\n".join(map(_one_line, [str(source), *(f"  {name:8}{text}" for name, text in rows)]))


def tally(total: int, done: int, skipped: int, failures: Sequence[str]) -> str:
    """Sum a run up, with the failures again: in a long one, they have scrolled out of sight."""
    counts = [f"{done} of {total} done{f' ({skipped} skipped as unchanged)' * bool(skipped)}"]
    if left := total - done - len(failures):
        counts.append(f"{left} left for the next run")
    if failures:
        counts.append(f"{len(failures)} failed:")
    return "\n".join(["; ".join(counts), *(f"  {_one_line(line)}" for line in sorted(failures))])


def _in_keys(keys: Mapping[str, str]) -> str:
    return ", ".join(f"{name} in {key}" for name, key in keys.items())


def _form(sections: Sequence[Section]) -> str:
    return ", ".join(
        f"{section.label}{f' {section.name}' if section.name else ''} {minutes}:{seconds:02}"
        for section in sections
        for minutes, seconds in [divmod(round(section.onset), 60)]
    )


def _count_rows(transcription: Transcription) -> list[tuple[str, str]]:
    """List the odd bars as `--meter` takes them, and warn of a count that may be wrong."""
    from mimt.rhythm import odd_bars

    rows, check = [], transcription.cross_check
    odd = [(meter, *divmod(round(max(t, 0), 1), 60)) for t, meter in odd_bars(transcription)]
    if odd:
        listed = [f"{meter}@{minutes:.0f}:{seconds:04.1f}" for meter, minutes, seconds in odd]
        more = len(listed) - _ODD_BARS_LISTED
        rows.append(
            ("Odd", ", ".join(listed[:_ODD_BARS_LISTED]) + f" and {more} more" * (more > 0))
        )
    if check and check.confidence <= _SURE:
        rows.append(
            ("Check", f"the tempo and the bar lines: mimt is only {check.confidence:.0%} sure")
        )
    return rows


def _with_changes(value: object, changes: Sequence[object]) -> str:
    return f"{value or 'none'}{', with changes' * (len(changes) > 1)}"


def _differences(reading: Reading, chosen: Transcription) -> dict[str, str]:
    """Return how a reading differs from the chosen one, each with the flag that asks for it."""
    found = {}
    if reading.tempo and abs((chosen.tempo or 0) / reading.tempo - 1) > _SAME_TEMPO:
        found[f"{reading.tempo:.0f} BPM"] = f"--tempo {reading.tempo:.0f}"
    if reading.meter and reading.meter != chosen.meter:
        found[f"{reading.meter} time"] = f"--meter {reading.meter}"
    downbeat = reading.first_downbeat
    # In another tempo or meter, even a bar line that both share has to be named.
    if (
        downbeat is not None
        and downbeat >= 0
        and (found or all(abs(downbeat - time) > _SAME_TIME for time in chosen.downbeats))
    ):
        found[f"a bar line at {downbeat:.2f} s"] = f"--downbeat {downbeat:.2f}"
    return found
