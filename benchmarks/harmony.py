"""Measure chord roots and keys on the POP909 songs that nothing was tuned on.

python -m benchmarks.harmony POP909_DIR
"""

import argparse
from collections.abc import Iterable
from pathlib import Path

import mir_eval
import numpy as np

from mimt.harmony import find_harmony
from mimt.music.transcription import Transcription
from training.harmony.songs import Song, pop909, with_note_errors


def figures(song: Song, played: Transcription) -> tuple[float, float]:
    """Return the share of labelled beats with the right root, and the MIREX key score."""
    found = find_harmony(played)
    middles = np.convolve(played.beats, [0.5, 0.5], "valid")
    truth = _roots_at(middles, song.roots)
    named = _roots_at(middles, ((chord.onset, chord.offset, chord.root) for chord in found.chords))
    *_, key = max(song.keys, key=lambda span: span[1] - span[0])
    key_score = mir_eval.key.weighted_score(str(key), found.key) if found.key else 0.0
    return float((truth == named)[truth >= 0].mean()), key_score


def _roots_at(times: np.ndarray, spans: Iterable[tuple[float, float, int]]) -> np.ndarray:
    roots = np.full(len(times), -1)
    for start, end, root in spans:
        roots[(start <= times) & (times < end)] = root
    return roots


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pop909", type=Path)
    rng = np.random.default_rng(0)
    rows = [
        [figures(song, song.played), figures(song, with_note_errors(song.played, rng))]
        for song in pop909(parser.parse_args().pop909, held_out=True)
    ]
    for name, (roots, key) in zip(("as played", "misheard"), np.mean(rows, axis=0), strict=True):
        print(f"{len(rows)} songs, {name}: chord roots {roots:.3f}, key {key:.3f}")


if __name__ == "__main__":
    main()
