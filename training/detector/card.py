"""The model card of a trained detector."""

import math
from pathlib import Path

from mimt.notes.network.envelopes import HOP_SECONDS
from mimt.notes.network.heads import BLOCK_FRAMES, DRUMS, FAMILIES
from training.detector.judging.validation import PIECE_SECONDS, Report
from training.detector.recipe import DetectorRecipe
from training.export import markdown_table, metadata_of, read_onnx, write_card
from training.stages import described, sources_of, stages_in

_DRUM_SOUNDS = list(dict.fromkeys(f"{name} {key}" for name, keys in DRUMS.items() for key in keys))
_PURPOSE = """\
Finds the notes in a recording: onset, offset, pitch, loudness and instrument, and the hits of a \
drum kit. Use it with `mimt transcribe --detector PATH`. It knows only the sounds listed below."""


def write_detector_card(
    model: Path, recipe: DetectorRecipe, report: Report | None, tuning: str = ""
) -> None:
    stored = read_onnx(model)
    stages = stages_in(metadata_of(stored), model)
    weights = sum(math.prod(tensor.dims) for tensor in stored.graph.initializer)
    training = described(stages, weights, BLOCK_FRAMES * HOP_SECONDS)
    sections = {"Purpose": _PURPOSE, "Training": training}
    sections |= {"Decoder": tuning} if tuning else {}
    sections["Validation"] = _validation(recipe, report)
    write_card(
        model, sections, [*sources_of(stages), *(s for _, own in recipe.sources for s in own)]
    )


def _validation(recipe: DetectorRecipe, report: Report | None) -> str:
    if report is None:
        return "None: no instrument was held out of training."
    return (
        f"{recipe.validation.pieces} synthetic pieces of {PIECE_SECONDS} s, made from instruments,"
        " singers and songs kept out of training. Onsets count within 50 ms. Real music differs."
        f"\n\n{report_tables(report)}"
    )


def report_tables(report: Report) -> str:
    figures = [
        (name, f"{mean:.2f}", len(report.figures[name])) for name, mean in report.means().items()
    ]
    blocks = [
        markdown_table(("Figure", "Mean", "Cases"), figures),
        "The parts that notes were given to (columns), in percent of each family's found notes:",
        _confusions(report, [*FAMILIES, "other"]),
        "The same for drum sounds, with their General MIDI keys:",
        _confusions(report, _DRUM_SOUNDS),
    ]
    return "\n\n".join(blocks)


def _confusions(report: Report, names: list[str]) -> str:
    rows = []
    for played in names:
        counts = [report.confusions[played, heard] for heard in names]
        if total := sum(counts):
            rows.append([played, total, *(round(100 * count / total) or "" for count in counts)])
    return markdown_table(("Played", "Notes", *names), rows)
