"""What each player of a band makes of a section's chords. Times are in beats from its start."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.random import Generator

from mimt.music.chord_tones import QUALITIES
from training.harmony.progressions import Harmony

# Onset, length and pitch, with the tonic at a multiple of 12.
Played = Iterator[tuple[float, float, int]]

_KICK, _SNARE, _HATS, _CRASH = 36, 38, (42, 42, 46, 51), 49


def chord_player(chords: Sequence[Harmony], count: int, manner: str, rng: Generator) -> Played:
    """`manner` is strum, power, pad or arpeggio."""
    low = rng.integers(40, 47) if manner == "power" else rng.integers(46, 60)
    strokes = _rhythm(count, 0 if manner == "pad" else rng.uniform(0.3, 1), rng)
    figure, legato = rng.integers(0, 5, 2 * count), rng.choice([0.45, 0.95, 1])
    for start, chord in _timed(chords):
        steps = (0, 7) if manner == "power" and chord.triad != "dim" else QUALITIES[chord.quality]
        first = low + (chord.root - low) % 12 if manner == "power" else low
        voicing = [p for p in range(first, first + 19) if (p - chord.root) % 12 in steps][:5]
        if manner == "arpeggio":
            for step in range(2 * chord.beats):
                pitch = voicing[figure[step % len(figure)] * (step > 0) % len(voicing)]
                yield start + step / 2, min(3 * legato**3, chord.beats - step / 2), pitch
            continue
        for onset, length in _within(strokes, count, start, chord.beats):
            # Guitarists lift a finger or add one as they strum.
            ornament = rng.choice([-2, 1, 2]) * (manner == "strum" and rng.random() < 0.1)
            for order, pitch in enumerate([*voicing[:-1], voicing[-1] + ornament]):
                yield onset + 0.012 * order, length * (1 if manner == "pad" else legato), pitch


def bass_player(chords: Sequence[Harmony], count: int, rng: Generator) -> Played:
    strokes, wandering = _rhythm(count, rng.uniform(0, 1), rng), rng.choice([0, 0.15, 0.6])
    for (start, chord), following in zip(_timed(chords), [*chords[1:], chords[0]], strict=True):
        tones = [chord.root + step for step in (*QUALITIES[chord.quality], 7, 2, 9)]
        for onset, length in _within(strokes, count, start, chord.beats):
            pitch = chord.bass
            if onset > start and rng.random() < wandering:
                is_last = onset >= start + chord.beats - 1
                pitch = following.bass + rng.choice([-2, -1, 2]) if is_last else rng.choice(tones)
            yield onset, 0.9 * length, 31 + (pitch - 31) % 12


def singer(chords: Sequence[Harmony], scale: Sequence[int], rng: Generator) -> Played:
    """Mostly steps through the scale, which come to rest on chord tones more often than not."""
    ladder = np.array([pitch for pitch in range(55, 78) if pitch % 12 in scale])
    rung = rng.integers(len(ladder))
    for start, chord in _timed(chords):
        beat = 0.0
        while beat < chord.beats:
            length = rng.choice([0.5, 0.5, 0.5, 1, 1, 1.5, 2])
            rung = np.clip(rung + rng.choice([-2, -1, -1, 0, 1, 1, 2]), 0, len(ladder) - 1)
            pitch = ladder[rung]
            if length >= 1 and rng.random() < 0.65:
                tones = np.arange(48, 84, 12)[:, None] + chord.root + QUALITIES[chord.triad]
                pitch = tones.flat[np.abs(tones - pitch).argmin()]
            if rng.random() < 0.8:
                yield start + beat, 0.95 * length, pitch
            beat += length


def riff(bars: int, count: int, scale: Sequence[int], rng: Generator) -> Played:
    """A figure of one or two bars in single notes, which keeps coming back to its lowest."""
    span, pedal = count * int(rng.integers(1, 3)), rng.uniform(0.1, 0.7)
    strokes = _rhythm(span, rng.uniform(0.6, 1), rng)
    steps = rng.choice([*scale, 12, 1, 6, -2], len(strokes)) * (rng.random(len(strokes)) > pedal)
    shifts = rng.choice([0, 0, 0, 0, 5, 3, -2], bars)
    for index, (onset, length) in enumerate(_within(strokes, span, 0, bars * count)):
        yield onset, 0.9 * length, 48 + steps[index % len(steps)] + shifts[int(onset // span)]


def drummer(bars: int, count: int, rng: Generator) -> Played:
    kicks, hat = _rhythm(count, 0.25, rng), rng.choice(_HATS)
    yield 0, 0.2, _CRASH
    for bar in range(bars):
        for step in range(2 * count):
            beat = step / 2
            yield bar * count + beat, 0.2, hat
            if beat % 2 == 1:
                yield bar * count + beat, 0.2, _SNARE
            elif beat in kicks:
                yield bar * count + beat, 0.2, _KICK


def _rhythm(beats: int, density: float, rng: Generator) -> np.ndarray:
    eighths = np.arange(2 * beats) / 2
    chances = np.where(eighths % 1, density**2, density)
    return eighths[(eighths == 0) | (rng.random(len(eighths)) < chances)]


def _within(strokes: np.ndarray, cycle: int, start: int, beats: int) -> list[tuple[float, float]]:
    """Return the onsets and lengths of a repeated rhythm in a chord, which it always strikes."""
    eighths = start + np.arange(2 * beats) / 2
    onsets = eighths[(eighths == start) | np.isin(eighths % cycle, strokes)]
    return list(zip(onsets, np.diff(onsets, append=start + beats), strict=True))


def _timed(chords: Sequence[Harmony]) -> Iterator[tuple[int, Harmony]]:
    return zip(np.cumsum([0, *(chord.beats for chord in chords)]).tolist(), chords, strict=False)
