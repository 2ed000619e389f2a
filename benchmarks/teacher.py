"""How right the self-training teacher's labels are, alone and checked by other transcribers.

python -m benchmarks.teacher SET_DIR... --transcriber COMMAND... [--clips N]
"""

import argparse
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from mimt.audio import load_recording
from mimt.evaluation import find_clips
from mimt.evaluation.figures.notes import matches
from mimt.evaluation.labels import LabelledNote, read_labels
from mimt.notes.network.blocks import Network
from mimt.runtime.bundled import MODELS
from mimt.separation.stems import bundled_masks
from training.data.sounds import DOUBTFUL_HIT, DOUBTFUL_NOTE, Label
from training.detector.labels import seconded
from training.detector.teacher import teachers_labels
from training.detector.transcribers import Transcriber, notes_by_others
from training.export import markdown_table


def counts(played: Sequence[LabelledNote], labels: Sequence[Label]) -> tuple[int, int, int]:
    """Return how many pitched notes are both played and taught, are taught, and are played."""
    untaught = ("drums", DOUBTFUL_HIT, DOUBTFUL_NOTE)
    true, taught = (
        [LabelledNote(n[0], n[1], n[2], "other") for n in notes if n[3] not in untaught]
        for notes in (played, labels)
    )
    return len(matches(true, taught)), len(taught), len(true)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", type=Path, nargs="+")
    parser.add_argument("--transcriber", action="append", required=True, type=Transcriber.of)
    parser.add_argument("--clips", type=int, help="of each set, from the first")
    given = parser.parse_args()
    network, masks, rows = Network(MODELS / "detector.onnx"), bundled_masks(), []
    for folder in given.sets:
        totals = np.zeros((2, 3))
        for clip in find_clips(folder)[: given.clips]:
            if clip.source and clip.labels:
                recording, played = load_recording(clip.source), read_labels(clip.labels).notes
                alone = teachers_labels(recording, network, masks)
                checked = seconded(alone, notes_by_others(recording, given.transcriber))
                totals += [counts(played, alone), counts(played, checked)]
        shares = [f"{right / taught:.2f} / {right / true:.2f}" for right, taught, true in totals]
        rows.append([folder.name, *shares])
    print(markdown_table(["Precision / recall", "Alone", "Checked"], rows))


if __name__ == "__main__":
    main()
