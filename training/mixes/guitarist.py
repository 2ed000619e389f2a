"""Guitar parts as hands play them: strums, picking and power chords, in playable voicings."""

import numpy as np
from numpy.random import Generator

from training.data.songs import FORCE, OFFSET, ONSET, PITCH, Notes, Song
from training.mixes.material import pick
from training.mixes.passages import in_order, in_range, merged, pitch_classes, top_line

_OPEN_STRINGS = (40, 45, 50, 55, 59, 64)
_TRIADS = ((0, 4, 7), (0, 3, 7))
_HAND_FRETS = 4
_MAX_RING_SECONDS = 2.5


def strum(song: Song, rng: Generator) -> Notes:
    """Accompany the song's harmony: strummed, finger-picked, or with bass and chord in turn."""
    pitched = merged([track for track in song.tracks if track.family != "drums"])
    if len(song.beats) < 3:
        return pitched
    strokes = _strokes(song, rng)
    manner = pick(("strum", "pick", "bass and chord"), rng, (0.55, 0.25, 0.2))
    tuning = np.array(_OPEN_STRINGS) + pick((0, 0, 0, 0, -1, -2, 1, 2, 3), rng)
    position, colour = pick((0, 0, 0, 2, 4, 6), rng), pick((None, None, 10, 2, 9), rng)
    changes = song.beats[:: pick((2, 2, 4), rng)]
    shapes = [
        _voicing(pitched, start, end, tuning, position, colour)
        for start, end in zip(changes, [*changes[1:], changes[-1] + 1], strict=True)
    ]
    ring = rng.uniform(0.07, 0.3) if rng.random() < 0.3 else _MAX_RING_SECONDS
    spread, lift = rng.uniform(0.001, 0.013), rng.uniform(0, 0.09)
    ends = np.append(changes[1:] - lift, np.inf)
    notes: list[list[float]] = []
    ringing: dict[int, list[float]] = {}
    for time, is_down in strokes:
        chord = max(0, int(np.searchsorted(changes, time + 0.02)) - 1)
        shape = shapes[chord]
        if manner == "pick":
            strings = sorted({pick(range(len(shape)), rng) for _ in range(pick((1, 1, 2), rng))})
        elif manner == "bass and chord":
            strings = [pick((0, 0, 1), rng)] if is_down else list(range(len(shape)))[-4:]
        elif is_down:
            strings = list(range(len(shape)))[pick((0, 0, 0, 1), rng) : pick((3, 5, 6, 6), rng)]
        else:
            strings = list(range(len(shape)))[::-1][: rng.integers(2, 6)]
        force = rng.uniform(0.65, 0.9) if is_down else rng.uniform(0.5, 0.8)
        for index, string in enumerate(strings):
            onset = time + index * spread
            if string in ringing:
                ringing[string][OFFSET] = min(ringing[string][OFFSET], onset)
            ringing[string] = [onset, min(onset + ring, ends[chord]), shape[string], force]
            notes.append(ringing[string])
    return in_order(np.array(notes).reshape(-1, 4))


def riff(song: Song, rng: Generator) -> Notes:
    """Follow the bass line in power chords or single notes."""
    pitched = [track for track in song.tracks if track.family != "drums"]
    line = top_line(min(pitched, key=lambda track: track.notes[:, PITCH].mean()).notes)
    lowest = pick((36, 38, 39, 40, 40, 43), rng)
    line = in_range(line, lowest, lowest + 14)
    if rng.random() < 0.5 and len(song.beats) > 2:  # chugging on the bass's notes
        times = np.array([time for time, _ in _strokes(song, rng)])
        line = line[np.maximum(0, np.searchsorted(line[:, ONSET], times + 0.03) - 1)]
        line[:, ONSET], line[:, OFFSET] = times, times + 0.5
        line[:, FORCE] = rng.uniform(0.65, 0.9, len(line))
    if len(line) and rng.random() < 0.7:
        line[:-1, OFFSET] = np.minimum(line[1:, ONSET], line[:-1, ONSET] + _MAX_RING_SECONDS)
    line[:-1, OFFSET] = np.minimum(line[:-1, OFFSET], line[1:, ONSET])
    intervals = pick(((0,), (0, 7), (0, 7), (0, 7, 12), (0, 7, 12), (0, 12), (0, 5)), rng)
    spread = rng.uniform(0, 0.008)
    strings = [line + np.array([i * spread, 0, step, 0]) for i, step in enumerate(intervals)]
    return in_order(np.concatenate(strings))


def chug(song: Song, rng: Generator) -> Notes:
    """Return the roots of a fast riff that keeps coming back to the lowest string."""
    seconds = np.diff(song.beats).mean() if len(song.beats) > 2 else 0.4
    step = seconds / max(1, round(seconds / rng.uniform(0.085, 0.18)))
    end = max(track.notes[:, OFFSET].max(initial=0) for track in song.tracks)
    times = np.arange(song.beats[0] if len(song.beats) else 0, end, step)
    frets = np.where(rng.random(16) < rng.uniform(0.3, 0.8), 0, rng.integers(1, 11, 16))
    frets = np.resize(np.repeat(frets, pick((1, 2, 2, 4), rng)), len(times))
    lengths = step * np.where(frets, 1, rng.uniform(0.6, 1))  # the open string is muted
    pitches = pick((36, 37, 38, 39, 40), rng) + frets
    notes = np.column_stack([times, times + lengths, pitches, rng.uniform(0.7, 0.95, len(times))])
    return notes[
        np.resize(rng.random(16) < rng.uniform(0.7, 1.3), len(times)) | (times == times[:1])
    ]


def _strokes(song: Song, rng: Generator) -> list[tuple[float, bool]]:
    """Return the time of each stroke of a repeating pattern, and whether it goes down."""
    per_beat = pick((1, 2, 2, 2, 4) if np.diff(song.beats).mean() > 0.5 else (1, 2, 2, 2), rng)
    pattern = rng.random(4 * per_beat) < rng.uniform(0.45, 1.1)
    pattern[0] = True
    steps = np.flatnonzero(np.resize(pattern, (len(song.beats) - 1) * per_beat))
    swing = pick((0, 0, 0, 0.3), rng) * (steps % 2) * (per_beat > 1)
    times = np.interp((steps + swing) / per_beat, np.arange(len(song.beats)), song.beats)
    return list(zip(times + rng.normal(0, 0.008, len(times)), steps % 2 == 0, strict=True))


def _voicing(
    notes: Notes, start: float, end: float, tuning: np.ndarray, position: int, colour: int | None
) -> list[int]:
    """Return the chord that is sounding, as the pitches of the strings from its root up."""
    weights = pitch_classes(notes, start, end)
    chords = [[(root + step) % 12 for step in triad] for root in range(12) for triad in _TRIADS]
    chord = chords[int((weights[chords] @ [1.3, 1, 1]).argmax())]
    tones = {*chord, chord[0] if colour is None else (chord[0] + colour) % 12}
    reach = [range(low + position, low + position + _HAND_FRETS + 1) for low in tuning]
    roots = [(s, pitch) for s in range(3) for pitch in reach[s] if pitch % 12 == chord[0]]
    string, root = roots[0]
    shape = [root]
    for frets in reach[string + 1 :]:
        shape += [pitch for pitch in frets if pitch % 12 in tones and pitch > shape[-1]][:1]
    return shape
