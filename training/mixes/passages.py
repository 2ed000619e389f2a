"""Cut a passage from a song, and change its notes as a player would."""

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from training.data.songs import FORCE, OFFSET, ONSET, PITCH, Notes, Song, Track
from training.mixes.material import pick

USUAL_FORCE = 0.66

_MIN_REPEAT_SECONDS = 0.05
_CHORD_SECONDS = 0.03  # notes this close were meant to be together


def cut(song: Song, seconds: float, speed: float, rng: Generator) -> Song:
    """Return `seconds` of the song from a random place, in a random key, at `speed`."""
    start = rng.choice(pick(song.tracks, rng).notes[:, ONSET]) - seconds * speed * rng.random()
    start = float(np.clip(start, 0, max(0, song.beats[-1] - seconds * speed)))
    shift = rng.integers(-4, 6)
    # Now and then the music begins or ends within the passage.
    first = rng.uniform(0.2, 0.6) * seconds if rng.random() < 0.05 else -np.inf
    last = rng.uniform(0.6, 1) * seconds if rng.random() < 0.04 else seconds
    tracks = []
    for track in song.tracks:
        onsets, offsets = (track.notes[:, [ONSET, OFFSET]].T - start) / speed
        notes = np.column_stack([np.maximum(onsets, -0.5), offsets, track.notes[:, PITCH:]])
        notes = notes[(offsets > 0) & (onsets > first) & (onsets < last)]
        notes[:, PITCH] += 0 if track.family == "drums" else shift
        if len(notes):
            tracks.append(Track(track.family, notes))
    beats = (song.beats - start) / speed
    return Song(song.name, tracks, beats[(beats > -2) & (beats < seconds + 2)])


def merged(tracks: list[Track]) -> Notes:
    return in_order(np.concatenate([np.empty((0, 4)), *(track.notes for track in tracks)]))


def in_order(notes: Notes) -> Notes:
    return notes[np.argsort(notes[:, ONSET], kind="stable")]


def top_line(notes: Notes) -> Notes:
    """Return the highest note of each chord, each ending before the next begins."""
    chord = np.cumsum(np.diff(notes[:, ONSET], prepend=-np.inf) > 2 * _CHORD_SECONDS)
    order = np.lexsort((-notes[:, PITCH], chord))
    line = notes[order[np.unique(chord[order], return_index=True)[1]]]
    line[:-1, OFFSET] = np.minimum(line[:-1, OFFSET], line[1:, ONSET])
    return line


def in_range(notes: Notes, lowest: float, highest: float) -> Notes:
    """Move the notes by the fewest octaves that fit most of them, and fold in the rest."""
    shifts = np.array([0, -12, 12, -24, 24, -36, 36])
    moved = notes[:, PITCH] + shifts[:, None]
    misfits = ((moved < lowest) | (moved > highest)).mean(axis=1) + np.abs(shifts) / 60
    pitches = moved[misfits.argmin()]
    pitches += 12 * np.ceil(np.maximum(0, lowest - pitches) / 12)
    pitches -= 12 * np.ceil(np.maximum(0, pitches - highest) / 12)
    return np.column_stack([notes[:, :PITCH], pitches, notes[:, FORCE]])[pitches >= lowest]


def humanised(notes: Notes, spread_seconds: float, rng: Generator) -> Notes:
    """Loosen timing and force, and end each note before its pitch is played again."""
    notes = notes.copy()
    notes[:, :PITCH] += rng.normal(0, spread_seconds * rng.random(), (len(notes), 1))
    notes[:, OFFSET] = np.maximum(notes[:, OFFSET], notes[:, ONSET] + 0.06)
    notes[:, FORCE] = _with_dynamics(notes, rng)
    notes = notes[np.lexsort((notes[:, ONSET], notes[:, PITCH]))]
    is_twin = (np.diff(notes[:, PITCH]) == 0) & (np.diff(notes[:, ONSET]) < _MIN_REPEAT_SECONDS)
    notes = notes[np.append(True, ~is_twin)]
    next_onsets = np.where(np.diff(notes[:, PITCH]) == 0, notes[1:, ONSET], np.inf)
    notes[:-1, OFFSET] = np.minimum(notes[:-1, OFFSET], next_onsets)
    return in_order(notes)


def _with_dynamics(notes: Notes, rng: Generator) -> NDArray[np.float64]:
    """Most MIDI files are flat. A player swells through a phrase, and stresses some chords."""
    depth, onsets = rng.uniform(0.03, 0.16), notes[:, ONSET]
    swell = np.sin(onsets * rng.uniform(0.3, 2.5) + rng.uniform(0, 2 * np.pi))
    chord = np.unique(np.round(onsets / (4 * _CHORD_SECONDS)), return_inverse=True)[1]
    stress = rng.normal(0, 0.6, len(notes))[chord] + rng.normal(0, 0.5, len(notes))
    written = notes[:, FORCE] - notes[:, FORCE].mean()
    return (USUAL_FORCE + written + depth * (swell + stress)).clip(0.25, 1)


def pedalled(notes: Notes, beats: NDArray[np.float64], rng: Generator) -> Notes:
    """Hold each note until the pedal is next changed."""
    changes = np.append(beats[rng.integers(2) :: pick((1, 2, 2, 4), rng)] + 0.06, np.inf)
    lifts = changes[np.searchsorted(changes, notes[:, ONSET] + 0.1)]
    held = notes.copy()
    held[:, OFFSET] = np.maximum(notes[:, OFFSET], np.minimum(lifts, notes[:, ONSET] + 3))
    return held


def pitch_classes(notes: Notes, start: float, end: float) -> NDArray[np.float64]:
    """Return the seconds for which each pitch class sounds between `start` and `end`."""
    heard = np.minimum(notes[:, OFFSET], end) - np.maximum(notes[:, ONSET], start)
    return np.bincount(notes[:, PITCH].astype(int) % 12, heard.clip(0), 12).astype(float)
