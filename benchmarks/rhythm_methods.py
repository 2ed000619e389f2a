"""Print the table in docs/rhythm.md: every rhythm method alone, and the cross-check.

Usage: python -m benchmarks.rhythm_methods SET_FOLDER
The folder is a labelled set, as `mimt evaluate` reads it. Each clip is analysed once.
"""

import argparse
from dataclasses import replace
from pathlib import Path

from mimt.audio import estimate_tuning, load_recording
from mimt.evaluation.clips import find_clips
from mimt.evaluation.figures.means import Figures, means
from mimt.evaluation.figures.rhythm import rhythm_figures
from mimt.evaluation.labels import Labels, labels_of, read_labels
from mimt.midi_input import is_midi, read_midi
from mimt.notes import detect_parts
from mimt.rhythm import RhythmOptions, uses_madmom
from mimt.rhythm.features.note_table import note_table
from mimt.rhythm.finding import decide
from mimt.rhythm.witnesses.evidence import MADMOM, Evidence
from mimt.rhythm.witnesses.gathering import analyse_audio, gather_evidence

METHODS = {
    "The cross-check": RhythmOptions(),
    "`--beats madmom --meter-method madmom`": RhythmOptions(beats="madmom", meter_method="madmom"),
    "`--beats bilstm --meter-method bilstm`": RhythmOptions(beats="bilstm", meter_method="bilstm"),
    "`--beats bilstm`, without madmom": RhythmOptions(beats="bilstm"),
    **{
        f"`--meter-method {name}`": RhythmOptions(meter_method=name)
        for name in ("band", "ar", "thesis", "similarity")
    },
    **{
        f"`--tempo-method {name}`": RhythmOptions(tempo_method=name)
        for name in ("median", "wavelet")
    },
}
COLUMNS = ("beats", "downbeats", "tempo", "bar", "bar3", "meter")


def measure(evidence: Evidence, truth: Labels) -> dict[str, Figures]:
    free = replace(evidence, curves={n: c for n, c in evidence.curves.items() if n != MADMOM})
    return {
        name: rhythm_figures(
            truth, labels_of(decide(evidence if uses_madmom(options) else free, options))
        )
        for name, options in METHODS.items()
    }


def print_table(clips: list[dict[str, Figures]]) -> None:
    print(f"| Method | {' | '.join(COLUMNS)} |\n{'|-' * (len(COLUMNS) + 1)}|")
    for name in METHODS:
        mean = means(clip[name] for clip in clips)
        cells = (f"{mean[column]:.2f}" if column in mean else "" for column in COLUMNS)
        print(f"| {name} | {' | '.join(cells)} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    measured = []
    for clip in find_clips(parser.parse_args().folder):
        if not (clip.source and clip.labels):
            continue
        if is_midi(clip.source):
            recording, parts = None, read_midi(clip.source).parts
        else:
            recording = load_recording(clip.source)
            parts = detect_parts(recording, tuning=estimate_tuning(recording))
        notes, truth = note_table(parts), read_labels(clip.labels)
        if len(notes):
            sound = None if recording is None else analyse_audio(recording)
            measured.append(measure(gather_evidence(notes, sound), truth))
        else:  # without notes, mimt writes nothing
            measured.append(dict.fromkeys(METHODS, rhythm_figures(truth, Labels())))
    print_table(measured)


if __name__ == "__main__":
    main()
