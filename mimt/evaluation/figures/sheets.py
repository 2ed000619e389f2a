"""The distance between a written score and the published one.

Shares are of the reference's notes, so a note that finds no partner counts as wrong in each.
"""

from collections import Counter
from difflib import SequenceMatcher
from fractions import Fraction
from itertools import pairwise

from mimt.evaluation.figures.means import Figures, f_measure
from mimt.evaluation.sheets import Sheet, WrittenNote

# A piece in 2/4 is as rightly written in 2/2, and one in 6/8 as 2/4 with triplets.
_FAIR_SCALES = {
    Fraction(scale) ** power for scale in ("1", "2", "3", "4", "3/2", "4/3") for power in (1, -1)
}


def align(truth: Sheet, estimate: Sheet) -> list[tuple[int, int]]:
    """Pair up notes by their pitches in reading order, since the two share no clock."""
    pitches = ([note.pitch for note in sheet.notes] for sheet in (truth, estimate))
    blocks = SequenceMatcher(
        None, next(pitches), next(pitches), autojunk=False
    ).get_matching_blocks()
    return [(block.a + step, block.b + step) for block in blocks for step in range(block.size)]


def sheet_figures(truth: Sheet, estimate: Sheet, alignment: list[tuple[int, int]]) -> Figures:
    pairs = [(truth.notes[i], estimate.notes[j]) for i, j in alignment]
    count = len(truth.notes)
    figures = {
        "rhythm": _right_steps(pairs) / max(count - 1, 1),
        "barlines": f_measure(
            sum(true.on_bar_line and written.on_bar_line for true, written in pairs),
            sum(note.on_bar_line for note in truth.notes),
            sum(note.on_bar_line for note in estimate.notes),
        ),
        "staff": sum(true.staff == written.staff for true, written in pairs) / count,
        "spelling": sum(true.letter == written.letter for true, written in pairs) / count,
        "time_signature": float(truth.time_signature == estimate.time_signature),
        "signature": float(truth.fifths == estimate.fifths),
    }
    if estimate.notes and truth.symbols:  # an empty page is not an uncluttered one
        figures["clutter"] = (estimate.symbols / len(estimate.notes)) / (truth.symbols / count)
    return figures


def _right_steps(pairs: list[tuple[WrittenNote, WrittenNote]]) -> int:
    """Count the steps from one note to the next that are right, at the scale that suits most."""
    together, scales = 0, Counter[Fraction]()
    for (true, written), (next_true, next_written) in pairwise(pairs):
        true_step, written_step = next_true.onset - true.onset, next_written.onset - written.onset
        if written_step:
            scales[true_step / written_step] += 1
        else:
            together += not true_step
    return together + max(scales[scale] for scale in _FAIR_SCALES)
