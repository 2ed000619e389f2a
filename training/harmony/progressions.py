"""Compose the chords of a song: sections of a few bars that return, in one key or mode."""

from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from numpy.random import Generator

from mimt.music.transcription import ChordQuality

Choice = TypeVar("Choice")

SCALES = {
    "major": (0, 2, 4, 5, 7, 9, 11),
    "minor": (0, 2, 3, 5, 7, 8, 10),
    "mixolydian": (0, 2, 4, 5, 7, 9, 10),
    "dorian": (0, 2, 3, 5, 7, 9, 10),
    "blues": (0, 3, 5, 6, 7, 10),
}
_STYLES = {"major": 45, "minor": 33, "mixolydian": 8, "dorian": 6, "blues": 8}
# How often each chord is played, by semitones above the tonic. The tonic's own comes first.
_CHORDS: dict[str, dict[tuple[int, ChordQuality], float]] = {
    "major": {
        (0, "maj"): 24, (5, "maj"): 20, (7, "maj"): 20, (9, "min"): 13, (2, "min"): 8,
        (4, "min"): 5, (10, "maj"): 2.5, (2, "maj"): 2, (4, "maj"): 2, (5, "min"): 2,
        (9, "maj"): 1, (8, "maj"): 1, (3, "maj"): 0.7, (11, "dim"): 1, (6, "dim"): 0.6,
    },
    "minor": {
        (0, "min"): 28, (8, "maj"): 16, (10, "maj"): 16, (3, "maj"): 11, (5, "min"): 12,
        (7, "maj"): 8, (7, "min"): 5, (5, "maj"): 2, (1, "maj"): 1.5, (2, "dim"): 2,
    },
    "mixolydian": {(0, "maj"): 35, (10, "maj"): 25, (5, "maj"): 25, (7, "min"): 6, (2, "min"): 3},
    "dorian": {(0, "min"): 38, (5, "maj"): 25, (10, "maj"): 12, (3, "maj"): 12, (7, "min"): 6},
}  # fmt: skip
_TWELVE_BARS = (0, 0, 0, 0, 5, 5, 0, 0, 7, 5, 0, 7)
_COLOURS: dict[ChordQuality, dict[ChordQuality, float]] = {
    "maj": {"7": 4, "maj7": 4, "sus4": 1, "sus2": 1},
    "min": {"min7": 1},
    "dim": {"hdim7": 2, "dim7": 1},
}
_RIFF_SHARE = 0.15


@dataclass(frozen=True)
class Harmony:
    """A chord for `beats` beats. `root` and `bass` are semitones above the tonic."""

    beats: int
    root: int
    triad: ChordQuality
    quality: ChordQuality
    bass: int


def pick(weights: dict[Choice, float] | dict[Choice, int], rng: Generator) -> Choice:
    chances = np.array(list(weights.values()), float)
    return list(weights)[rng.choice(len(chances), p=chances / chances.sum())]


def compose_sections(count: int, rng: Generator) -> tuple[str, list[list[Harmony]]]:
    """Return the style and three sections, for bars of `count` beats. An empty one is a riff."""
    style = pick(_STYLES, rng)
    colour = rng.choice([0, 0, 0.15, 0.7])
    sections = [_section(style, count, colour, rng) for _ in range(3)]
    return style, [[] if rng.random() < _RIFF_SHARE else section for section in sections]


def _section(style: str, count: int, colour: float, rng: Generator) -> list[Harmony]:
    if style == "blues":
        return [Harmony(count, root, "maj", "7", root) for root in _TWELVE_BARS]
    chords: list[Harmony] = []
    pace, bars = rng.choice([0, 0.1, 0.2, 0.8]), rng.choice([4, 4, 8])
    tonic, is_slow = next(iter(_CHORDS[style])), pace == 0 and rng.random() < 0.4
    for bar in range(0, bars, 1 + is_slow):
        first = int(rng.choice([count // 2 + count % 2] * 5 + [count - 1]))
        for beats in (first, count - first) if rng.random() < pace else (count * (1 + is_slow),):
            root, triad = (
                tonic if not bar + len(chords) and rng.random() < 0.6 else pick(_CHORDS[style], rng)
            )
            quality = pick(_COLOURS[triad], rng) if rng.random() < colour else triad
            third = 4 if triad == "maj" else 3
            is_inverted = rng.random() < 0.08 and triad != "dim" and "sus" not in quality
            bass = root + int(rng.choice([third, third, 7])) * is_inverted
            chords.append(Harmony(beats, root, triad, quality, bass % 12))
    return chords
