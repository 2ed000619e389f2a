"""Draw the notes that were found, missed and false, as piano rolls."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mimt.evaluation.figures.notes import drum_hits, group, is_complete, matches
from mimt.evaluation.labels import Labels
from mimt.evaluation.sheets import Sheet

Mark = tuple[float, float, float]  # start, end, pitch

# Okabe and Ito's colours, which stay apart for colour-blind readers.
_COLOURS = {"found": "#009e73", "missed": "#0072b2", "false": "#d55e00"}
_SEE_THROUGH = "99"
# In pixels. The picture grows with its notes, up to what a viewer will still open.
_MIN_WIDTH, _MAX_WIDTH, _PIXELS_PER_NOTE, _ROLL_HEIGHT, _MARGIN = 1200, 12_000, 4, 450, 56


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
    from mimt.export.plot import TITLE_PIXELS, Axes, Canvas

    most_notes = max(sum(map(len, roll.marks.values())) for roll in rolls)
    width = min(max(most_notes * _PIXELS_PER_NOTE, _MIN_WIDTH), _MAX_WIDTH)
    canvas = Canvas(width, _ROLL_HEIGHT * len(rolls))
    for index, roll in enumerate(rolls):
        every = [mark for marks in roll.marks.values() for mark in marks] or [(0, 1, 60)]
        starts, ends, pitches = np.array(every, float).T
        first, last = starts.min(), max(ends.max(), starts.max() + 0.1)
        low, high = int(pitches.min()) - 2, int(pitches.max()) + 2
        top, room = _ROLL_HEIGHT * index + _MARGIN, (last - first) / 100
        box = (_MARGIN, top, width - _MARGIN // 2, top + _ROLL_HEIGHT - 2 * _MARGIN)
        axes = Axes(canvas, box, (first - room, last + room), (low, high))
        step = 12 if high - low > 36 else 4
        axes.frame({pitch: str(pitch) for pitch in range(low, high) if pitch % step == 0})
        for kind, marks in roll.marks.items():
            for start, end, pitch in marks:
                axes.bar(start, end, pitch, (high - low) / 100, _COLOURS[kind] + _SEE_THROUGH)
                axes.bar(start, start, pitch, (high - low) / 40, _COLOURS[kind])
        canvas.text(_MARGIN, top - _MARGIN / 3, roll.title, "lm", TITLE_PIXELS)
        counts = ((f"{kind} ({len(marks)})", _COLOURS[kind]) for kind, marks in roll.marks.items())
        canvas.legend(5 * _MARGIN, top - _MARGIN / 3, counts)
        canvas.text(_MARGIN, box[3] + 0.7 * _MARGIN, f"MIDI pitch over {roll.unit}", "lm")
    return canvas.png()
