"""Write MIDI performances down on their labelled beats, to measure the notation on its own.

python -m benchmarks.labelled_beats SET_DIR OUT_DIR
mimt evaluate SET_DIR --estimates OUT_DIR
"""

import argparse
import json
from pathlib import Path

import mimt
from mimt.midi_input import read_midi


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("set", type=Path)
    parser.add_argument("out", type=Path)
    folders = parser.parse_args()
    for path in sorted(folders.set.glob("*.mid")):
        labels = json.loads(path.with_suffix(".json").read_bytes())
        played = mimt.Transcription(
            parts=read_midi(path).parts,
            meter=labels["meter"],
            beats=tuple(labels["beats"]),
            downbeats=tuple(labels["downbeats"]),
        )
        mimt.engrave(played, folders.out / path.stem, formats="musicxml")


if __name__ == "__main__":
    main()
