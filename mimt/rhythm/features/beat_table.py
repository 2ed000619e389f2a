"""The notes laid out on a row of beats: what is struck and what sounds in each."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.ndimage import uniform_filter1d

from mimt.rhythm.features.frames import FRAME_RATE, Array, Indices, pulses
from mimt.rhythm.features.note_table import (
    BASS,
    DRUM_CLASS,
    DRUM_CLASSES,
    DRUMS,
    NoteTable,
)
from mimt.rhythm.features.volumes import at_beat

# Twelfths of a beat hold both sixteenths and triplets.
SLOTS = 12
# What is played this share of a beat early belongs to the beat.
_EARLY = 1 / SLOTS
_REGISTER_EDGES = (50, 66)
# The drums' classes, the registers, and the notes' lengths.
CHANNELS = DRUM_CLASSES + len(_REGISTER_EDGES) + 2
# A staccato note stands for its harmony this long, and no note for longer than the other.
_MIN_BEATS, _MAX_BEATS = 0.3, 4.0
_NEIGHBOURS = 15


@dataclass(frozen=True, eq=False)
class BeatTable:
    """`attacks` is (beats, SLOTS, CHANNELS), and `contour` (beats, SLOTS) the attacks' heights.

    `roll` and `bass` are (half beats, 128): the share of the time that each pitch sounds.
    """

    attacks: Array
    contour: Array
    roll: Array
    bass: Array

    @classmethod
    def of(cls, notes: NoteTable, beats: Array) -> Self:
        count = len(beats)
        counts = np.arange(-1, count + 1)
        clock = at_beat(beats, counts)
        starts, ends = (np.interp(notes[edge], clock, counts) for edge in ("onset", "offset"))
        is_drum, pitch = notes["role"] == DRUMS, notes["pitch"].astype(int)
        loudness = np.minimum(notes["velocity"] / max(notes["velocity"].mean(), 1), 2) ** 2
        length = np.clip(ends - starts, _MIN_BEATS, _MAX_BEATS)
        register = np.searchsorted(_REGISTER_EDGES, pitch) * (notes["role"] != BASS)
        channel = np.where(is_drum, DRUM_CLASS[pitch], DRUM_CLASSES + register)

        def on_slots(weights: Array, channel: Indices | int = 0, channels: int = 1) -> Array:
            times = (starts + _EARLY) * SLOTS / FRAME_RATE
            drawn = pulses(times, weights, count * SLOTS, channel, channels)
            return drawn.reshape(count, SLOTS, channels)

        held = on_slots(np.log1p(length - _MIN_BEATS) * ~is_drum)
        attacks = np.concatenate([on_slots(loudness, channel, CHANNELS - 1), held], axis=2)
        height = np.zeros(len(notes))
        if (pitched := pitch[~is_drum].astype(float)).size:
            height[~is_drum] = (pitched - uniform_filter1d(pitched, _NEIGHBOURS)) / 12
        roll = _roll(2 * starts[~is_drum], 2 * length[~is_drum], pitch[~is_drum], 2 * count)
        lowest = np.diff(np.minimum(roll.cumsum(axis=1), 1), axis=1, prepend=np.float32(0))
        return cls(np.log1p(attacks), np.tanh(on_slots(height)[..., 0]), roll, lowest)

    def __len__(self) -> int:
        return len(self.attacks)

    def patterns(self) -> list[Array]:
        """Return each beat as vectors of length 1 or less: its drums, its figure, its pitches."""
        blurred = uniform_filter1d(self.attacks, 2, axis=1)
        figure = np.dstack([blurred[..., DRUM_CLASSES:], 2 * uniform_filter1d(self.contour, 2)])
        pitches = np.hstack([pitch_classes(self.roll), pitch_classes(self.bass)])
        rows = (v.reshape(len(self), -1) for v in (blurred[..., :DRUM_CLASSES], figure, pitches))
        return [row / (np.linalg.norm(row, axis=1, keepdims=True) + 0.05) for row in rows]


def pitch_classes(roll: Array) -> Array:
    folded = roll[:, :120].reshape(len(roll), 10, 12).sum(axis=1)
    return np.sqrt(np.maximum(folded, 0))


def _roll(starts: Array, lengths: Array, pitches: Indices, steps: int) -> Array:
    first, last = (np.clip(t, 0, steps) / FRAME_RATE for t in (starts, starts + lengths))
    edges = pulses(first, 1.0, steps, pitches, 128) - pulses(last, 1.0, steps, pitches, 128)
    return np.clip(edges.cumsum(axis=0).round(3), 0, 1)
