"""Transcribe one clip, or find its result, and score it."""

import contextlib
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

from mimt import pipeline
from mimt.errors import MimtError, NoMusicError
from mimt.evaluation.clips import Clip, find_estimated_labels, find_estimated_sheet
from mimt.evaluation.figures import Figures
from mimt.evaluation.labels import Labels, labels_of, read_labels
from mimt.evaluation.note_figures import note_figures
from mimt.evaluation.picture import draw, note_rolls, sheet_roll
from mimt.evaluation.rhythm_figures import rhythm_figures
from mimt.evaluation.sheet_figures import align, sheet_figures
from mimt.evaluation.sheets import Sheet, read_sheet
from mimt.files import write_atomically
from mimt.options import Options
from mimt.storage import FILE_NAME, save_keeping_corrections

PICTURE_NAME = "comparison.png"


@dataclass(frozen=True)
class ClipResult:
    figures: Figures
    problem: str | None = None
    model_labelled: tuple[str, ...] = ()


def evaluate_clip(
    clip: Clip, *, options: Options, estimates: Path | None = None, output: Path | None = None
) -> ClipResult:
    """Score the result in `estimates`, or else a new one. Keep what is made in `output`.

    A result that is missing or fails scores as an empty one, so that failing never pays.
    """
    truth = read_labels(clip.labels) if clip.labels else Labels()
    true_sheet = read_sheet(clip.sheet) if clip.sheet else None
    if true_sheet is None and truth == Labels():
        raise MimtError(f"{clip.labels}: it has no notes, beats, tempo, meter or key")
    if true_sheet is not None and not true_sheet.notes:
        raise MimtError(f"{clip.sheet}: the score has no pitched notes")
    estimate, sheet, problem = Labels(), Sheet(), None
    try:
        with contextlib.suppress(NoMusicError):  # hearing nothing is an answer, if a wrong one
            estimate, sheet = _found(clip, estimates) if estimates else _made(clip, options, output)
    except MimtError as error:
        problem = str(error)

    figures = note_figures(truth, estimate) | rhythm_figures(truth, estimate)
    rolls = note_rolls(truth, estimate) if output else []
    if true_sheet:
        alignment = align(true_sheet, sheet)
        figures |= sheet_figures(true_sheet, sheet, alignment)
        rolls.append(sheet_roll(true_sheet, sheet, alignment))
    if output and rolls:
        write_atomically(output / clip.name / PICTURE_NAME, draw(rolls))
    return ClipResult(figures, problem, truth.model_labelled)


def _found(clip: Clip, estimates: Path) -> tuple[Labels, Sheet]:
    labels = find_estimated_labels(estimates, clip.name) if clip.labels else None
    sheet = find_estimated_sheet(estimates, clip.name) if clip.sheet else None
    if not (sheet if clip.sheet else labels):
        raise MimtError(f"{estimates}: no {'MusicXML' if clip.sheet else 'result'} for {clip.name}")
    return read_labels(labels) if labels else Labels(), read_sheet(sheet) if sheet else Sheet()


def _made(clip: Clip, options: Options, output: Path | None) -> tuple[Labels, Sheet]:
    if clip.source is None:
        raise MimtError(f"{clip.reference}: no audio or MIDI file of the same name")
    transcription = pipeline.transcribe(clip.source, options)
    if not clip.sheet:
        if output:
            save_keeping_corrections(transcription, output / clip.name / FILE_NAME)
        return labels_of(transcription), Sheet()
    with tempfile.TemporaryDirectory() as scratch:
        folder = (output or Path(scratch)) / clip.name
        pipeline.engrave(transcription, folder, replace(options, formats=("musicxml",)))
        return labels_of(transcription), read_sheet(folder / "score.musicxml")
