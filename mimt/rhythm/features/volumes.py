"""How loudly each band and each part attacks, and where in the beat."""

import numpy as np

from mimt.rhythm.features.frames import FRAME_RATE, Array, Indices, pulses
from mimt.rhythm.features.note_table import DRUM_CLASS, DRUM_CLASSES, DRUMS, NoteTable
from mimt.rhythm.features.sound_features import RISE_BANDS

_BANDS = 8
# Low, middle and high notes stand in for a pianist's hands, or for the bands of a MIDI file.
_REGISTER_EDGES = (52, 67)
# An orchestra's further parts share these series.
_MAX_PARTS = 8


def onset_volumes(notes: NoteTable, sound: Array | None, frames: int) -> Array:
    """Return (frames, series), each with a mean of 1: bands from the lowest, drums, parts."""
    drums, pitched = notes[notes["role"] == DRUMS], notes[notes["role"] != DRUMS]
    # Long notes are heard as accents, even on instruments that have no dynamics.
    weight = pitched["velocity"] * np.sqrt(np.minimum(pitched["offset"] - pitched["onset"], 2))
    register = np.searchsorted(_REGISTER_EDGES, pitched["pitch"])
    columns = [
        pulses(pitched["onset"], weight, frames, register, len(_REGISTER_EDGES) + 1),
        pulses(drums["onset"], drums["velocity"], frames, DRUM_CLASS[drums["pitch"]], DRUM_CLASSES),
        pulses(pitched["onset"], weight, frames, pitched["part"] % _MAX_PARTS, _MAX_PARTS),
    ]
    if sound is not None:
        rises = sound[:, :RISE_BANDS].reshape(len(sound), _BANDS, -1).mean(axis=2)
        rises = np.maximum(rises - np.median(rises, axis=0), 0)
        columns.insert(0, np.pad(rises, ((0, max(0, frames - len(rises))), (0, 0)))[:frames])
    volumes = np.hstack(columns)
    volumes = volumes[:, volumes.any(axis=0)]
    return volumes / volumes.mean(axis=0)


def on_grid(volumes: Array, beats: Array, slots: int) -> Array:
    """Return (beats - 1, slots, series): the volume nearest to each of a beat's equal slots."""
    edges = np.arange((len(beats) - 1) * slots + 1) - 0.5
    position = at_beat(beats, edges / slots) * FRAME_RATE + 0.5
    position = np.clip(position, 0, len(volumes))
    before = np.minimum(position.astype(int), len(volumes) - 1)
    sums = np.cumsum(volumes, axis=0, dtype=float)[before]
    sums -= volumes[before] * (before + 1 - position)[:, None]
    return np.maximum(np.diff(sums, axis=0), 0).reshape(len(beats) - 1, slots, volumes.shape[1])


def at_beat(beats: Array, counts: Array | Indices) -> Array:
    """Return the time of each count of beats from the first. Past the ends, the tempo holds."""
    early, late = np.minimum(counts, 0), np.maximum(counts - (len(beats) - 1), 0)
    inside = np.interp(counts, np.arange(len(beats)), beats)
    return inside + early * np.diff(beats[:5]).mean() + late * np.diff(beats[-5:]).mean()
