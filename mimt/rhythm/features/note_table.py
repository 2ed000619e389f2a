"""All the notes of a piece in one array, so that they can be counted without Python loops."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from mimt.music.transcription import Part

NoteTable = NDArray[np.void]
NOTE = np.dtype(
    [
        ("onset", "f8"),
        ("offset", "f8"),
        ("pitch", "i2"),
        ("velocity", "f4"),
        ("part", "i2"),
        ("role", "i2"),
    ]
)
PITCHED, BASS, DRUMS = range(3)

KICK, SNARE, HI_HAT, TOM, CYMBAL = range(5)
DRUM_CLASSES = 5
# By General MIDI pitch. Shakers, bells and the like keep time as a hi-hat does.
DRUM_CLASS = np.full(128, HI_HAT)
DRUM_CLASS[[35, 36]] = KICK
DRUM_CLASS[[37, 38, 39, 40]] = SNARE
DRUM_CLASS[[41, 43, 45, 47, 48, 50, *range(60, 67)]] = TOM
DRUM_CLASS[[49, 51, 52, 53, 55, 57, 59]] = CYMBAL


def note_table(parts: Sequence[Part]) -> NoteTable:
    """Return the notes of all parts, in order of onset."""
    roles = {"bass": BASS, "drums": DRUMS}
    rows = [
        (note.onset, note.offset, note.pitch, note.velocity, index, roles.get(part.family, PITCHED))
        for index, part in enumerate(parts)
        for note in part.notes
    ]
    return by_onset(np.array(rows, dtype=NOTE))


def snare_forces(notes: NoteTable, beats: NDArray[np.floating]) -> NDArray[np.floating]:
    """Return the snare's force on each beat, where its mean hit counts 1."""
    hits = snare_hits(notes)
    place = np.interp(hits["onset"], beats, np.arange(len(beats)))
    force = hits["velocity"].astype(float) ** 2
    force *= (np.abs(place - np.rint(place)) < 0.125) * len(hits) / (force.sum() + 1e-9)
    return np.bincount(np.rint(place).astype(int), force, len(beats)).astype(float)


def snare_hits(notes: NoteTable) -> NoteTable:
    return notes[(notes["role"] == DRUMS) & (DRUM_CLASS[notes["pitch"]] == SNARE)]


def by_onset(notes: NoteTable) -> NoteTable:
    return notes[np.argsort(notes["onset"], kind="stable")]
