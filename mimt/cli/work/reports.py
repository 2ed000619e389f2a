"""The work behind `mimt evaluate`, and its tables."""

import json
import sys
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from mimt.batch.running import running
from mimt.batch.tasks import Failure, Task
from mimt.cli.display import show_error, show_warnings
from mimt.cli.work.inputs import check_writable, folder_names
from mimt.errors import MimtError
from mimt.evaluation import FIGURES, Clip, ClipResult, Figures, evaluate_clip, find_clips, means
from mimt.evaluation.figures.stems import by_stem
from mimt.options import Options
from mimt.runtime.progress import Progress
from mimt.separation.stem_files import check_folders
from mimt.storage.media import is_folder

REPORT_FORMAT = 1


def evaluate_all(
    sets: Sequence[Path],
    estimates: Path | None,
    output: Path | None,
    options: Options,
    *,
    as_json: bool,
    quiet: bool,
) -> bool:
    """Print the report, and return whether every clip could be scored."""
    if estimates and not is_folder(estimates):
        raise MimtError(f"{estimates}: no such folder of results")
    if output:
        check_writable(output)
    clips_of = [find_clips(folder) for folder in sets]
    sources = [clip.source for clips in clips_of for clip in clips if clip.source]
    check_folders(options.separation.stems, sources)
    # A dot in a set's name is no extension, so each gets one to lose.
    names = folder_names([Path(f"{folder.resolve()}.set") for folder in sets])
    report, complete = {}, True
    for name, clips in zip(names, clips_of, strict=True):
        made, kept = estimates, output
        if len(sets) > 1:  # two sets may have clips of the same name
            made = estimates / name if estimates and is_folder(estimates / name) else estimates
            kept = output and output / name
        results = _evaluate_set(clips, made, kept, options, quiet)
        complete &= not any(result.problem for result in results.values())
        figures = {clip: result.figures for clip, result in results.items()}
        model_labelled = sorted({f for result in results.values() for f in result.model_labelled})
        report[name] = {
            "mean": means(figures.values()),
            "model_labelled": model_labelled,
            "problems": [result.problem for result in results.values() if result.problem],
            "clips": figures,
        }
        if not as_json:
            _show_tables(name, figures, model_labelled)
    if as_json:
        print(json.dumps({"format": REPORT_FORMAT, "sets": report}, indent=2))
    return complete


def _evaluate_set(
    clips: Sequence[Clip],
    estimates: Path | None,
    output: Path | None,
    options: Options,
    quiet: bool,
) -> dict[str, ClipResult]:
    tasks = [Task(c.reference, partial(_evaluate, c, options, estimates, output)) for c in clips]
    names = {clip.reference: clip.name for clip in clips}
    results = {}
    with running(tasks, jobs=options.jobs, scheduler=options.scheduler) as ended:
        for task, outcome in ended:
            name = names[task.source]
            result = ClipResult({}, outcome.message) if isinstance(outcome, Failure) else outcome
            results[name] = result
            show_warnings(task.source, result.warnings)
            if result.problem:
                show_error(result.problem)
            elif not quiet and not estimates:
                print(f"{len(results)}/{len(clips)} {name}", file=sys.stderr, flush=True)
    return dict(sorted(results.items()))


def _evaluate(
    clip: Clip, options: Options, estimates: Path | None, output: Path | None, _: Progress
) -> ClipResult:
    return evaluate_clip(clip, options=options, estimates=estimates, output=output)


def _show_tables(name: str, clips: dict[str, Figures], model_labelled: Sequence[str]) -> None:
    """Show one for the notes and beats, and one for each stem."""
    parted = {clip: by_stem(figures) for clip, figures in clips.items()}
    stems = dict.fromkeys(stem for own in parted.values() for stem in own if stem)
    if not stems or any("" in own for own in parted.values()):
        rows = {clip: own.get("", {}) for clip, own in parted.items()}
        print(table(name, rows, model_labelled), flush=True)
    for stem in stems:
        rows = {clip: own[stem] for clip, own in parted.items() if stem in own}
        print(table(f"{name}: {stem} (dB)", rows, ()), flush=True)


def table(name: str, clips: dict[str, Figures], model_labelled: Sequence[str]) -> str:
    """Lay the figures out in plain columns, which no narrow terminal or pipe cuts short."""
    mean = means(clips.values())
    columns = [figure for figure in FIGURES if figure in mean]
    columns += sorted(set(mean) - set(columns))
    rows = [[name, *columns]]
    scored = sum(map(bool, clips.values()))
    for label, figures in (*clips.items(), (f"mean of {scored}", mean)):
        rows.append([label, *(f"{figures[c]:.3f}" if c in figures else "-" for c in columns)])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = [
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in rows
    ]
    rule = "-" * len(lines[0])
    note = [f"Model-labelled: {', '.join(model_labelled)}"] if model_labelled else []
    return "\n".join([lines[0], rule, *lines[1:-1], rule, lines[-1], *note, ""])
