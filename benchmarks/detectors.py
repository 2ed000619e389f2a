"""Every detector on every set that has notes: one Markdown table, with each detector's speed.

python -m benchmarks.detectors SET_DIR... [--detector NAME]... [--peers]
"""

import argparse
import time
from functools import partial
from pathlib import Path

from benchmarks.peers import PEERS, Peer
from mimt.audio import estimate_tuning, load_recording
from mimt.evaluation import find_clips, means
from mimt.evaluation.figures.notes import note_figures
from mimt.evaluation.labels import labels_of, read_labels
from mimt.music.transcription import Part, Transcription
from mimt.notes import DETECTORS, detect_parts
from mimt.notes.detectors import choose_detector, reads_masks, reads_stems
from mimt.runtime.progress import no_progress
from mimt.separation.choosing import SeparationOptions
from mimt.separation.stems import stems_of
from mimt.separation.streams import Passage
from training.export import markdown_table


def detect(detector: str, audio: Path) -> tuple[Part, ...]:
    """As `mimt transcribe` does: the stems are split only for a detector that reads them."""
    recording = load_recording(audio)
    chosen = choose_detector(detector)
    stems = stems_of(
        Passage(audio),
        recording,
        SeparationOptions(),
        no_progress,
        are_read=partial(reads_stems, chosen),
        as_masks=reads_masks(chosen),
    )
    return detect_parts(
        recording, tuning=estimate_tuning(recording), detector=detector, stems=stems
    )


def row_of(transcribe: Peer, sets: list[Path]) -> list[str]:
    """Return the figures of each set, and then the speed, which includes reading the files."""
    cells, spent, heard = [], 0.0, 0.0
    for folder in sets:
        figures = []
        for clip in find_clips(folder):
            if clip.source and clip.labels:
                start = time.process_time()
                found = labels_of(Transcription(parts=transcribe(clip.source)))
                spent += time.process_time() - start
                heard += load_recording(clip.source).seconds
                figures.append(note_figures(read_labels(clip.labels), found))
        mean = means(figures)
        cells.append(f"{mean['onset']:.2f} / {mean['offset']:.2f}" if "onset" in mean else "")
    return [*cells, f"{heard / spent:.0f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", type=Path, nargs="+")
    parser.add_argument("--detector", action="append", help="one of mimt's, or a peer")
    parser.add_argument("--peers", action="store_true", help="add those of benchmarks/peers.py")
    given = parser.parse_args()
    rows = []
    for name in [*(given.detector or DETECTORS), *(PEERS if given.peers else ())]:
        transcribe = PEERS[name]() if name in PEERS else partial(detect, name)
        rows.append([f"`{name}`", *row_of(transcribe, given.sets)])
    print(markdown_table(["Detector", *(folder.name for folder in given.sets), "Speed"], rows))


if __name__ == "__main__":
    main()
