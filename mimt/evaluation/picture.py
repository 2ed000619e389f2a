"""Draw the notes that were found, missed and false, as piano rolls."""

import io
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mimt.evaluation.labels import Labels
from mimt.evaluation.note_figures import drum_hits, group, is_complete, matches
from mimt.evaluation.sheets import Sheet

Mark = tuple[float, float, float]  # start, end, pitch

# Okabe and Ito's colours, which stay apart for colour-blind readers.
_COLOURS = {"found": "#009e73", "missed": "#0072b2", "false": "#d55e00"}
# About a hundred notes to ten inches, up to what a viewer will still open.
_MIN_INCHES, _MAX_INCHES, _NOTES_PER_INCH = 12, 120, 25


@dataclass(frozen=True)
class Roll:
    title: str
    unit: str
    marks: dict[str, list[Mark]]


def note_rolls(truth: Labels, estimate: Labels) -> list[Roll]:
    rolls = []
    if labelled := {group(family) for family in truth.annotated} - {"drums"}:
        judged = None if is_complete(truth) else labelled
        true, estimated = (
            [n for n in notes if n.family != "drums" and (not judged or group(n.family) in judged)]
            for notes in (truth.notes, estimate.notes)
        )
        rolls.append(("Pitched notes", true, estimated))
    if "drums" in truth.annotated:
        rolls.append(("Drums", drum_hits(truth.notes), drum_hits(estimate.notes)))
    return [
        Roll(title, "seconds", _sort([n[:3] for n in a], [n[:3] for n in b], matches(a, b)))
        for title, a, b in rolls
    ]


def sheet_roll(truth: Sheet, estimate: Sheet, alignment: list[tuple[int, int]]) -> Roll:
    """False notes are placed on the reference's time line, between their paired neighbours."""
    true, written = (
        [(float(n.onset), float(n.onset + n.length), float(n.pitch)) for n in sheet.notes]
        for sheet in (truth, estimate)
    )
    if alignment:
        anchors = [written[j][0] for _, j in alignment], [true[i][0] for i, _ in alignment]
        spans = np.interp([mark[:2] for mark in written], *anchors)
        written = [(start, end, m[2]) for (start, end), m in zip(spans, written, strict=True)]
    return Roll("Written notes", "quarter notes of the reference", _sort(true, written, alignment))


def _sort(
    truth: Sequence[Mark], estimate: Sequence[Mark], pairs: list[tuple[int, int]]
) -> dict[str, list[Mark]]:
    found, right = {i for i, _ in pairs}, {j for _, j in pairs}
    return {
        "found": [mark for i, mark in enumerate(truth) if i in found],
        "missed": [mark for i, mark in enumerate(truth) if i not in found],
        "false": [mark for j, mark in enumerate(estimate) if j not in right],
    }


def draw(rolls: Sequence[Roll]) -> bytes:
    """Return a PNG with the rolls one above the other."""
    from matplotlib.figure import Figure

    most_notes = max(sum(map(len, roll.marks.values())) for roll in rolls)
    width = min(max(most_notes / _NOTES_PER_INCH, _MIN_INCHES), _MAX_INCHES)
    figure = Figure(figsize=(width, 4.5 * len(rolls)), layout="constrained")
    for roll, axes in zip(rolls, figure.subplots(len(rolls), squeeze=False)[:, 0], strict=True):
        for kind, marks in roll.marks.items():
            starts, ends, pitches = np.array(marks).reshape(-1, 3).T
            label = f"{kind} ({len(marks)})"
            axes.hlines(pitches, starts, ends, _COLOURS[kind], linewidth=2, alpha=0.6, label=label)
            axes.plot(starts, pitches, "|", color=_COLOURS[kind], markeredgewidth=1.5)
        axes.set(xlabel=roll.unit, ylabel="MIDI pitch")
        axes.set_title(roll.title, loc="left")
        axes.margins(x=0.01)
        axes.legend(loc="lower left", bbox_to_anchor=(2 / width, 1), ncols=3, frameon=False)
    png = io.BytesIO()
    figure.savefig(png, format="png", dpi=100)
    return png.getvalue()
