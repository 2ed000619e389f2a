"""Transcribe one clip, or find its result, and score it."""

import tempfile
from dataclasses import dataclass, field, replace
from pathlib import Path

from mimt import pipeline
from mimt.errors import MimtError, NoMusicError, blaming
from mimt.evaluation.clips import Clip, find_estimated_labels, find_estimated_sheet
from mimt.evaluation.figures.means import Figures
from mimt.evaluation.figures.notes import note_figures
from mimt.evaluation.figures.rhythm import rhythm_figures
from mimt.evaluation.figures.sheets import align, sheet_figures
from mimt.evaluation.figures.songs import song_figures
from mimt.evaluation.labels import Labels, labels_of, read_labels
from mimt.evaluation.picture import draw, note_rolls, sheet_roll
from mimt.evaluation.sheets import Sheet, read_sheet
from mimt.evaluation.stem_scoring import score_stems
from mimt.options import Options
from mimt.storage.files import write_atomically
from mimt.storage.transcription_file import FILE_NAME, save_keeping_corrections

PICTURE_NAME = "comparison.png"


@dataclass(frozen=True)
class ClipResult:
    figures: Figures
    problem: str | None = None
    model_labelled: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class _Estimate:
    labels: Labels = field(default_factory=Labels)
    sheet: Sheet = field(default_factory=Sheet)
    problem: str | None = None
    warnings: tuple[str, ...] = ()


def evaluate_clip(
    clip: Clip, *, options: Options, estimates: Path | None = None, output: Path | None = None
) -> ClipResult:
    """Score the result in `estimates`, or else a new one. Keep what is made in `output`.

    A result that is missing or fails scores as an empty one, so that failing never pays.
    """
    result = ClipResult({})
    if clip.labels or clip.sheet:
        result = _score_notes(clip, options, estimates, output)
    figures, problem = score_stems(clip, options.separation, estimates, output)
    return replace(result, figures=result.figures | figures, problem=result.problem or problem)


def _score_notes(
    clip: Clip, options: Options, estimates: Path | None, output: Path | None
) -> ClipResult:
    truth = read_labels(clip.labels) if clip.labels else Labels()
    true_sheet = read_sheet(clip.sheet) if clip.sheet else None
    if true_sheet is None and truth == Labels():
        raise MimtError(f"{clip.labels}: it has no notes, beats, tempo, meter or key")
    if true_sheet is not None and not true_sheet.notes:
        raise MimtError(f"{clip.sheet}: the score has no pitched notes")
    try:
        estimate = _found(clip, estimates) if estimates else _made(clip, options, output)
    except NoMusicError:  # hearing nothing is an answer, if a wrong one
        estimate = _Estimate()
    except MimtError as error:
        estimate = _Estimate(problem=str(error))

    figures = note_figures(truth, estimate.labels) | rhythm_figures(truth, estimate.labels)
    figures |= song_figures(truth, estimate.labels)
    rolls = note_rolls(truth, estimate.labels) if output else []
    if true_sheet:
        alignment = align(true_sheet, estimate.sheet)
        figures |= sheet_figures(true_sheet, estimate.sheet, alignment)
        rolls.append(sheet_roll(true_sheet, estimate.sheet, alignment))
    if output and rolls:
        write_atomically(output / clip.name / PICTURE_NAME, draw(rolls))
    return ClipResult(figures, estimate.problem, truth.model_labelled, estimate.warnings)


def _found(clip: Clip, estimates: Path) -> _Estimate:
    labels = find_estimated_labels(estimates, clip.name) if clip.labels else None
    sheet = find_estimated_sheet(estimates, clip.name) if clip.sheet else None
    missing = f"{estimates}: no {'MusicXML' if clip.sheet else 'result'} for {clip.name}"
    return _Estimate(
        read_labels(labels) if labels else Labels(),
        read_sheet(sheet) if sheet else Sheet(),
        problem=None if (sheet if clip.sheet else labels) else missing,
    )


def _made(clip: Clip, options: Options, output: Path | None) -> _Estimate:
    if clip.source is None:
        raise MimtError(f"{clip.reference}: no audio or MIDI file of the same name")
    transcription = pipeline.transcribe(clip.source, options)
    estimate = _Estimate(labels_of(transcription))
    if not clip.sheet:
        if not output:
            return estimate
        path = output / clip.name / FILE_NAME
        return replace(estimate, warnings=save_keeping_corrections(transcription, path))
    with tempfile.TemporaryDirectory() as scratch, blaming(clip.source):
        folder = (output or Path(scratch)) / clip.name
        written_out = replace(options.edition, repeats=False)  # notes are paired in reading order
        written = pipeline.engrave(
            transcription, folder, replace(options, formats=("musicxml",), edition=written_out)
        )
        sheet = read_sheet(folder / "score.musicxml")
    return replace(estimate, sheet=sheet, warnings=written.warnings)
