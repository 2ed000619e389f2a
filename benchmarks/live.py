"""How well streamed notes match those of the whole file, and how soon they come.

python -m benchmarks.live AUDIO...
"""

import argparse
import time
from pathlib import Path

import mir_eval
import numpy as np

from mimt import Note, NoteStream, Part
from mimt.audio import load_recording
from mimt.notes import detect_parts

_BLOCK_SECONDS = 0.05


def pitched(parts: tuple[Part, ...]) -> list[Note]:
    return [note for part in parts if part.family != "drums" for note in part.notes]


def columns(notes: list[Note]) -> tuple[np.ndarray, np.ndarray]:
    spans = np.array([(note.onset, note.offset) for note in notes]).reshape(-1, 2)
    return spans, mir_eval.util.midi_to_hz(np.array([note.pitch for note in notes]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("audio", type=Path, nargs="+")
    for path in parser.parse_args().audio:
        recording = load_recording(path)
        rate, start = recording.sample_rate, time.process_time()
        stream, size, notes, delays = NoteStream(rate), round(_BLOCK_SECONDS * rate), [], [0.0]
        for first in range(0, len(recording.samples), size):
            notes += (new := pitched(stream.feed(recording.samples[first : first + size])))
            delays += [(first + size) / rate - note.onset for note in new]
        notes += pitched(stream.close())
        speed = recording.seconds / (time.process_time() - start)
        both = *columns(pitched(detect_parts(recording))), *columns(notes)
        match = mir_eval.transcription.precision_recall_f1_overlap(*both, offset_ratio=None)[2]
        print(f"{path.name}: F1 {match:.3f}, latest {max(delays):.2f} s, {speed:.1f}x real time")


if __name__ == "__main__":
    main()
