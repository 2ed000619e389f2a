"""Songs made up on the spot: runs, arpeggios and chorales, which pop arrangements lack."""

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from training.data.songs import FORCE, OFFSET, ONSET, Song, Track
from training.mixes.material import pick

# Onset and offset in beats, and a step of the scale counted from the lowest tonic.
Line = list[tuple[float, float, int]]

_SCALES = ((0, 2, 4, 5, 7, 9, 11), (0, 2, 3, 5, 7, 8, 10), (0, 2, 3, 5, 7, 8, 11))
_STEPS_PER_OCTAVE = 7


def compose(seconds: float, rng: Generator) -> Song:
    """Return a tune, an accompaniment, a bass line and drums."""
    beat_seconds = 60 / rng.uniform(60, 170)
    beats = int(seconds / beat_seconds) + 2
    roots = np.repeat(rng.integers(7, size=beats), pick((1, 2, 2, 4), rng))[:beats]
    accompany = pick((_chords, _arpeggios), rng)
    lines = [
        ("flute", _tune(beats, int(rng.integers(33, 48)), rng)),
        ("piano", accompany(roots, int(rng.integers(3, 6)), rng)),
        ("bass", _bass(roots, rng)),
    ]
    tracks = _as_tracks(lines, beat_seconds, rng)
    drums = _drums(beats, rng) * [beat_seconds, beat_seconds, 1, 1]
    return Song("made up", [*tracks, Track("drums", drums)], np.arange(beats + 1.0) * beat_seconds)


def compose_chorale(seconds: float, rng: Generator) -> Song:
    """Return four lines that move together, from the lowest to the highest."""
    beat_seconds = 60 / rng.uniform(55, 130)
    beats = int(seconds / beat_seconds) + 2
    roots = rng.integers(7, size=beats)
    lengths = np.where(rng.random(beats) < 0.15, 2, 1)
    starts = np.cumsum(lengths) - lengths
    lines = []
    for centre in (25, 31, 35, 38):
        line: Line = []
        step = centre
        for start, length, root in zip(starts, lengths, roots, strict=True):
            tones = [s for s in range(centre - 4, centre + 5) if (s - root) % 7 in (0, 2, 4)]
            step = min(tones, key=lambda tone, last=step: abs(tone - last) + rng.uniform(0, 3))  # type: ignore[misc]
            if rng.random() < 0.2:  # a passing note
                middle = start + length / 2
                line += [(start, middle, step), (middle, start + length, step + pick((-1, 1), rng))]
            else:
                line.append((start, start + length, step))
        lines.append(("reed", line))
    return Song(
        "made up", _as_tracks(lines, beat_seconds, rng), np.arange(beats + 1.0) * beat_seconds
    )


def _as_tracks(lines: list[tuple[str, Line]], beat_seconds: float, rng: Generator) -> list[Track]:
    scale, tonic = np.array(pick(_SCALES, rng)), rng.integers(-2, 7)
    tracks = []
    for family, line in lines:
        onsets, offsets, steps = np.array(sorted(line)).T
        octaves, degrees = np.divmod(steps.astype(int), _STEPS_PER_OCTAVE)
        accidentals = rng.random(len(steps)) < 0.04
        pitches = tonic + 12 * octaves + scale[degrees] + accidentals
        swell = 0.15 * np.sin(onsets * rng.uniform(0.2, 1.5) + rng.uniform(0, 6))
        notes = np.column_stack([onsets, offsets, pitches, rng.uniform(0.5, 0.8) + swell])
        notes[:, [ONSET, OFFSET]] *= beat_seconds
        tracks.append(Track(family, notes))
    return tracks


def _tune(beats: int, centre: int, rng: Generator) -> Line:
    line: Line = []
    step, direction = centre, 1
    usual = pick((1, 2, 2, 3, 4, 4, 6), rng)
    doubling = pick((0, 0, 0, 2, 5, 7, 7), rng)  # in thirds, sixths or octaves
    leaps = pick(((1,), (0, 1, 1, 1, 2), (0, 0, 1, 2, 3, 4), (2, 2, 3)), rng)
    for beat in range(beats):
        count = usual if rng.random() < 0.6 else pick((1, 1, 2, 4), rng)
        held = pick((1, 1, 1, 0.9, 0.45), rng)
        for index in range(count if not line or rng.random() < 0.9 else 0):
            if rng.random() < 0.25 or (step - centre) * direction > 6:
                direction = -direction
            step += direction * pick(leaps, rng)
            onset = beat + index / count
            line += [(onset, onset + held / count, s) for s in {step, step - doubling}]
    return line


def _chords(roots: NDArray[np.int64], octave: int, rng: Generator) -> Line:
    length, held = pick((0.5, 1, 1, 2), rng), pick((1, 0.9, 0.4), rng)
    shape = pick(
        ((0, 2, 4), (0, 4, 7), (2, 4, 7), (0, 4, 6, 9), (0, 2, 4, 7), (0, 4, 7, 9, 14)), rng
    )
    return [
        (onset, onset + length * held, octave * _STEPS_PER_OCTAVE + roots[int(onset)] + step)
        for onset in np.arange(0, len(roots), length)
        for step in shape
    ]


def _arpeggios(roots: NDArray[np.int64], octave: int, rng: Generator) -> Line:
    count, held = pick((2, 3, 4, 4), rng), pick((1, 1.2, 2.5), rng)
    figure = pick(((0, 4, 2, 4), (0, 4, 7, 9, 7, 4), (0, 2, 4, 7, 9, 11), (0, 7), (0, 4, 9)), rng)
    base = octave * _STEPS_PER_OCTAVE
    return [
        (i / count, (i + held) / count, base + roots[i // count] + figure[i % len(figure)])
        for i in range(len(roots) * count)
    ]


def _bass(roots: NDArray[np.int64], rng: Generator) -> Line:
    length, held = pick((0.5, 0.5, 1, 2), rng), rng.uniform(0.6, 1)
    moves = pick(((0,), (0, 0, 0, 4, 7), (0, 1, 2, 4, -1)), rng)
    return [
        (onset, onset + length * held, 17 + (roots[int(onset)] - 3) % 7 + pick(moves, rng))
        for onset in np.arange(0, len(roots), length)
    ]


def _drums(beats: int, rng: Generator) -> NDArray[np.float64]:
    sixteenths = np.arange(4 * beats)
    bar = rng.random(16) < 0.2
    patterns = {
        36: (sixteenths % 8 == 0) | bar[sixteenths % 16],
        38: (sixteenths % 8 == 4) | (rng.random(4 * beats) < 0.05),
        pick((42, 42, 46, 51, 49), rng): sixteenths % pick((1, 2, 2, 4), rng) == 0,
        pick((43, 45, 48), rng): rng.random(4 * beats) < 0.05,
        57: sixteenths % 32 == 0,
    }
    hits = [(at / 4, at / 4, key, 0) for key, on in patterns.items() for at in sixteenths[on]]
    notes = np.array(sorted(hits))
    notes[:, FORCE] = rng.uniform(0.6, 1, len(notes))
    return notes
