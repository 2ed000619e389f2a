"""Every detector on every set that has notes: one Markdown table, with each detector's speed.

python -m benchmarks.detectors SET_DIR... [--detector NAME]...
"""

import argparse
import time
from pathlib import Path

from mimt.audio import estimate_tuning, load_recording
from mimt.evaluation import find_clips, means
from mimt.evaluation.labels import labels_of, read_labels
from mimt.evaluation.note_figures import note_figures
from mimt.notes import DETECTORS, detect_parts
from mimt.transcription import Transcription
from training.export import markdown_table


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", type=Path, nargs="+")
    parser.add_argument("--detector", action="append")
    given = parser.parse_args()
    detectors = given.detector or list(DETECTORS)
    cells: dict[str, list[str]] = {name: [] for name in detectors}
    spent, heard = dict.fromkeys(detectors, 0.0), 0.0
    for folder in given.sets:
        figures: dict[str, list[dict[str, float]]] = {name: [] for name in detectors}
        for clip in find_clips(folder):
            if not clip.source or not clip.labels:
                continue
            recording, truth = load_recording(clip.source), read_labels(clip.labels)
            tuning, heard = estimate_tuning(recording), heard + recording.seconds
            for name in detectors:
                start = time.process_time()
                parts = detect_parts(recording, tuning=tuning, detector=name)
                spent[name] += time.process_time() - start
                figures[name].append(note_figures(truth, labels_of(Transcription(parts=parts))))
        for name in detectors:
            mean = means(figures[name])
            cells[name].append(
                f"{mean['onset']:.2f} / {mean['offset']:.2f}" if "onset" in mean else ""
            )
    rows = [[f"`{name}`", *cells[name], f"{heard / spent[name]:.0f}"] for name in detectors]
    print(markdown_table(["Detector", *(folder.name for folder in given.sets), "Speed"], rows))


if __name__ == "__main__":
    main()
