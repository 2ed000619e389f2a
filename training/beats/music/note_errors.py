"""Spoil true notes as a detector does, which is far cheaper than rendering and detecting them."""

import numpy as np
from numpy.random import Generator

from mimt.rhythm.features.note_table import BASS, DRUM_CLASS, DRUMS, PITCHED, NoteTable, by_onset

# One General MIDI pitch for each class of drum.
_DRUM_PITCHES = np.array([36, 38, 42, 45, 49])
_OVERTONES = (-12, 12, 12, 19, 7, -5, 1, -1)


def with_note_errors(notes: NoteTable, rng: Generator) -> NoteTable:
    if not len(notes):
        return notes
    severity = rng.uniform(0.15, 1)
    # Whole players go unheard, and of the others mostly the quiet notes.
    audibility = rng.uniform(1 - severity, 1.3 - 0.6 * severity, notes["part"].max() + 1)
    chance = audibility[notes["part"]] * notes["velocity"] / notes["velocity"].mean()
    is_drum = notes["role"] == DRUMS
    chance[is_drum] *= rng.uniform(1 - severity, 1.5, 5)[DRUM_CLASS[notes["pitch"][is_drum]]]
    if rng.random() < 0.1:
        chance[is_drum] = 0
    heard = notes[rng.random(len(notes)) < chance]
    heard = np.concatenate([heard, _phantoms(notes, rng.uniform(0, 0.35) * severity, rng)])

    size, is_drum = len(heard), heard["role"] == DRUMS
    confused = is_drum & (rng.random(size) < 0.25 * severity * rng.random())
    heard["pitch"][confused] = rng.choice(_DRUM_PITCHES, confused.sum())
    is_bass = (heard["pitch"] < rng.uniform(40, 55)) & (rng.random(size) < 0.9)
    if BASS not in notes["role"] and rng.random() < 0.7:
        is_bass[:] = False
    heard["role"] = np.where(is_drum, DRUMS, np.where(is_bass, BASS, PITCHED))

    length = (heard["offset"] - heard["onset"]) * rng.lognormal(
        -0.2 * severity, 0.6 * severity, size
    )
    length = np.clip(length, 0.06, rng.uniform(0.3, 2) * rng.lognormal(0, 0.5, size) / severity)
    heard["onset"] += rng.normal(0, 0.014 * severity, size) * np.where(is_drum, 0.4, 1)
    heard["offset"] = heard["onset"] + length
    velocity = 80 + rng.uniform(0.2, 1) * (heard["velocity"] - 80)
    heard["velocity"] = np.clip(velocity + rng.normal(0, 14 * severity, size), 10, 127)
    # A detector reports a pitch once, however many players double it.
    slot = (np.rint(heard["onset"] / 0.08) * 128 + heard["pitch"]) * 2 + is_drum
    return by_onset(heard[np.unique(slot, return_index=True)[1]])


def _phantoms(notes: NoteTable, share: float, rng: Generator) -> NoteTable:
    """Return overtones, held notes heard again at another's attack, and notes out of time."""
    picked = rng.integers(len(notes), size=int(share * len(notes)))
    phantoms, size = notes[picked], len(picked)
    kind = rng.random(size)
    pitches = phantoms["pitch"] + rng.choice(_OVERTONES, size) * (kind < 0.4)
    phantoms["pitch"] = np.where(
        phantoms["role"] == DRUMS, rng.choice(_DRUM_PITCHES, size), pitches
    )
    later = notes["onset"].take(picked + rng.integers(1, 12, size), mode="clip")
    stray = phantoms["onset"] + rng.uniform(0.05, 0.6, size)
    phantoms["onset"] = np.select([kind < 0.4, kind < 0.75], [phantoms["onset"], later], stray)
    phantoms["offset"] = phantoms["onset"] + rng.exponential(0.2, size)
    phantoms["velocity"] *= 0.8
    return phantoms
