"""Compose keyboard studies: runs, broken chords and walking lines over changing harmony.

Band arrangements show the beat with drums and long notes. In a prelude every note is as long as
the next, and only the returning figure and the change of chord show it.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from numpy.random import Generator

from mimt.music.signatures import Meter
from mimt.rhythm.features.frames import Indices
from mimt.rhythm.features.note_table import NOTE, PITCHED, by_onset
from training.beats.music.passages import Passage

Choice = TypeVar("Choice")

_METERS = {"4/4": 30, "3/4": 23, "2/4": 13, "6/8": 14, "9/8": 8, "12/8": 9, "5/4": 3}
_SIMPLE_STEPS, _COMPOUND_STEPS = {4: 66, 2: 22, 3: 7, 6: 3, 8: 2}, {3: 55, 6: 45}
_NOTES_PER_SECOND = 6.3
_BARS = 24
_SCALES = np.array([[0, 2, 4, 5, 7, 9, 11], [0, 2, 3, 5, 7, 8, 11], [0, 2, 3, 5, 7, 8, 10]])
# In scale degrees. Most roots fall by a fifth.
_ROOT_MOVES = (3, 3, 3, 3, 4, 1, 1, 5, 5, 6)
# Scale degrees above the tonic at MIDI 0: bass, middle and top voice.
_REGISTERS = (26, 33, 40)


@dataclass(frozen=True)
class _Figure:
    """What a voice repeats: its notes' steps within `length`, and their heights over the first."""

    length: int
    steps: Indices
    contour: Indices
    is_broken_chord: bool


def compose_study(rng: Generator) -> Passage:
    meter = Meter.parse(_pick(_METERS, rng))
    per_beat = _pick(_COMPOUND_STEPS if meter.is_compound else _SIMPLE_STEPS, rng)
    depth = _depths(meter, per_beat)
    roots, keys = _harmony(depth, rng)
    scale = _SCALES[rng.integers(len(_SCALES))]
    variety, rows = rng.uniform(0, 1), []
    voices = (0, 2) if rng.random() < 0.5 else (0, 1, 2)
    for start, end, leader, figures in _sections(depth, voices, rng):
        for voice, figure in figures.items():
            centre = _REGISTERS[voice] + rng.integers(-2, 3)
            thickness = rng.choice([1, 1, 1, 1, 2, 3]) if voice != leader else 1
            played = []
            for cell in range(start, end, figure.length):
                own = figure
                if rng.random() < 0.6 * variety:
                    own = _figure(depth, rng, is_running=voice == leader, length=figure.length)
                centre = np.clip(
                    centre + rng.integers(-2, 3), *_REGISTERS[voice] + np.array([-4, 4])
                )
                played += _played(own, cell, roots, centre, is_bass=voice == 0)
            for (step, degree), (until, _) in zip(played, [*played[1:], (end, 0)], strict=False):
                for tone in degree + 2 * np.arange(thickness):
                    pitch = 12 * (tone // 7) + scale[tone % 7] + keys[step]
                    rows.append((step / per_beat, until / per_beat, pitch, 70, 0, PITCHED))
    tempo = np.clip(60 * _NOTES_PER_SECOND * rng.lognormal(0, 0.35) / per_beat, 42, 190)
    return Passage(by_onset(np.array(rows, NOTE)), (0,), meter, _BARS, float(tempo))


def _pick(weights: dict[Choice, int], rng: Generator) -> Choice:
    chances = np.array(list(weights.values()))
    return list(weights)[rng.choice(len(chances), p=chances / chances.sum())]


def _depths(meter: Meter, per_beat: int) -> Indices:
    """Return how weak each step of a bar is: 0 the bar line, 1 mid-bar, 2 a beat, 3 and 4 less."""
    depth = np.full(meter.beats_per_bar * per_beat, 4)
    depth[:: per_beat // (3 if meter.is_compound or per_beat == 3 else 2)] = 3
    depth[::per_beat] = 2
    if meter.beats_per_bar != 3:
        depth[per_beat * -(-meter.beats_per_bar // 2)] = 1
    depth[0] = 0
    return depth


def _harmony(depth: Indices, rng: Generator) -> tuple[Indices, Indices]:
    """Return each step's chord root, as a degree, and its key, in semitones."""
    pace = rng.uniform(0, 1)
    chances = np.array([0.65 + 0.35 * pace, pace, 0.8 * pace**3, 0.05 * pace**3, 0])
    changes = rng.random(_BARS * len(depth)) < np.tile(chances[depth], _BARS)
    roots = np.cumsum(changes * rng.choice(_ROOT_MOVES, len(changes))) % 7
    modulates = changes & (rng.random(len(changes)) < 0.1)
    return roots, np.cumsum(modulates * rng.choice([5, 7], len(changes))) % 12 - 5


def _sections(
    depth: Indices, voices: tuple[int, ...], rng: Generator
) -> Iterator[tuple[int, int, int, dict[int, _Figure]]]:
    """Yield spans of a few bars: first and last step, the running voice, and each one's figure."""
    bar, running = 0, _figure(depth, rng, is_running=True)
    while bar < _BARS:
        end = min(bar + rng.choice([1, 2, 2, 4, 4, 8]), _BARS)
        if rng.random() < 0.35:
            running = _figure(depth, rng, is_running=True)
        leader = rng.choice(voices) if rng.random() < 0.85 else -1
        others = (voice for voice in voices if voice != leader and rng.random() < 0.9)
        figures = {voice: _figure(depth, rng, is_running=False) for voice in others}
        if leader in voices:
            figures[leader] = running
        yield bar * len(depth), end * len(depth), leader, figures
        bar = end


def _figure(depth: Indices, rng: Generator, *, is_running: bool, length: int = 0) -> _Figure:
    bar, beats = len(depth), int(np.sum(depth < 3))
    length = length or rng.choice([bar, bar, bar if beats % 2 else bar // 2, bar // beats])
    fineness = rng.uniform(4.2, 6) if is_running else rng.uniform(1.2, 4.3)
    sounds = rng.random(length) < np.clip(fineness - depth[:length], 0, 0.97 + 0.03 * is_running)
    sounds[0] = rng.random() < 0.78 or not sounds[1:].any()  # or tied over, or a rest
    steps = np.flatnonzero(sounds)
    is_broken_chord = rng.random() < (0.45 if is_running else 0.6)
    turns = np.cumprod(np.where(rng.random(len(steps)) < rng.uniform(0.1, 0.6), -1, 1))
    # Leaps mostly leave a strong note, or land on one.
    near_a_beat = (depth[steps] < 3) | (depth[np.roll(steps, 1)] < 3)
    leaps = rng.random(len(steps)) < np.where(near_a_beat, 0.4, 0.12)
    contour = np.cumsum(
        rng.choice([-1, 1]) * turns * np.where(leaps, rng.integers(0, 5, len(steps)), 1)
    )
    contour = np.clip(contour - contour[0], *((-4, 4) if is_broken_chord else (-8, 8)))
    return _Figure(length, steps, contour, is_broken_chord)


def _played(
    figure: _Figure, start: int, roots: Indices, centre: int, *, is_bass: bool
) -> list[tuple[int, int]]:
    """Fit a figure to the chords under it, and return each note's step and degree."""
    steps = start + figure.steps
    root = roots[steps]
    contour = np.abs(figure.contour) if is_bass and figure.is_broken_chord else figure.contour
    # Chord tones are counted three to the octave. The bass starts from the root.
    first = np.rint((centre - root) / 7) * 3 if is_bass else np.rint((centre - root) * 3 / 7)
    tone = first.astype(int) + contour * figure.is_broken_chord
    degrees = root + 7 * (tone // 3) + 2 * (tone % 3) + contour * (not figure.is_broken_chord)
    return list(zip(steps.tolist(), degrees.tolist(), strict=True))
