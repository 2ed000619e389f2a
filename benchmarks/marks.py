"""Precision and recall of every mark, from MIDI and from sound, through the whole pipeline.

python -m benchmarks.marks SOUNDFONT... [--pieces 8] [--first-seed 300] [--scenes NAME...]
The thresholds in mimt/expression were set on seeds below 300.
"""

import argparse
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import soundfile

import mimt
from mimt.music.transcription import Transcription
from training.marks.performing import RATE, Studio, write_midi
from training.marks.pieces import SCENES, compose

# The marks on one chord are one mark, and a found mark lies this near to the true one.
NEAR_SECONDS = {"rolled": 0.3, "trill": 0.25, "roll": 0.25, "pedal": 0.4}
USUALLY_NEAR_SECONDS = 0.09
# A found hairpin or change of pace shares this much of its time, and the true one's, with it.
MIN_OVERLAP = 0.4

Span = tuple[float, float]


def marks_of(played: Transcription) -> dict[str, list[Span]]:
    """Return each kind's places. A mark on a note begins and ends at its onset."""
    found: dict[str, list[Span]] = {}
    for note in sorted((n for part in played.parts for n in part.notes), key=lambda n: n.onset):
        for kind in (*note.marks, *["bend"] * bool(note.bend)):
            spans = found.setdefault(kind, [])
            if not spans or note.onset - spans[-1][0] > NEAR_SECONDS.get(kind, 0.06):
                spans.append((note.onset, note.onset))
    for each in (*played.directions, *(d for part in played.parts for d in part.directions)):
        end = each.onset if each.kind == "pedal" else each.offset
        found.setdefault(each.kind, []).append((each.onset, end))
    return found


def _is_match(kind: str, true: Span, found: Span) -> bool:
    if true[0] == true[1]:
        return abs(true[0] - found[0]) <= NEAR_SECONDS.get(kind, USUALLY_NEAR_SECONDS)
    shared = min(true[1], found[1]) - max(true[0], found[0])
    return shared >= MIN_OVERLAP * max(true[1] - true[0], found[1] - found[0])


def count(truth: Transcription, heard: Transcription) -> Counter[tuple[str, str]]:
    """Count each kind's "true", "found" and "right" marks."""
    true, found = marks_of(truth), marks_of(heard)
    counts: Counter[tuple[str, str]] = Counter()
    for kind in true.keys() | found.keys():
        left = list(true.get(kind, []))
        counts[kind, "true"] += len(left)
        for span in found.get(kind, []):
            counts[kind, "found"] += 1
            if match := next((each for each in left if _is_match(kind, each, span)), None):
                left.remove(match)
                counts[kind, "right"] += 1
    return counts


def table(counts: dict[str, Counter[tuple[str, str]]]) -> Iterator[str]:
    yield "| Mark | True | " + " | ".join(f"{name}: precision, recall" for name in counts) + " |"
    yield "|-|-|" + "-|" * len(counts)
    for kind in sorted({kind for each in counts.values() for kind, _ in each}):
        cells = []
        for each in counts.values():
            right, found, true = (each[kind, what] for what in ("right", "found", "true"))
            precision = f"{right / found:.2f}" if found else "none found"
            cells.append(f"{precision}, {right / max(true, 1):.2f}")
        yield f"| {kind} | {max(c[kind, 'true'] for c in counts.values())} | {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("soundfonts", type=Path, nargs="+")
    parser.add_argument("--pieces", type=int, default=8, help="of each kind of music")
    parser.add_argument("--first-seed", type=int, default=300)
    parser.add_argument("--scenes", nargs="+", choices=SCENES, default=list(SCENES))
    given = parser.parse_args()
    studios = [Studio(path) for path in given.soundfonts]
    counts: dict[str, Counter[tuple[str, str]]] = {"MIDI": Counter(), "Audio": Counter()}
    with TemporaryDirectory() as folder:
        midi, audio = Path(folder, "piece.mid"), Path(folder, "piece.wav")
        for seed in range(given.first_seed, given.first_seed + given.pieces):
            for piece in (compose(name, seed) for name in given.scenes):
                write_midi(piece, midi, by_wheel=seed % 4 < 2)
                soundfile.write(audio, studios[seed // 2 % len(studios)].record(piece, seed), RATE)
                counts["MIDI"] += count(piece.truth, mimt.transcribe(midi))
                counts["Audio"] += count(piece.truth, mimt.transcribe(audio))
    print("\n".join(table(counts)))


if __name__ == "__main__":
    main()
