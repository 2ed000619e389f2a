"""Other players whose way of playing is easily taken for the guitar's or the bass's."""

from collections.abc import Sequence

import numpy as np

from mimt.music.transcription import Note, Part

# The semitones from a note to its first ten partials.
PARTIALS = (0, 12, 19, 24, 28, 31, 34, 36, 38, 40)
# A note this near in seconds and semitones may belong to the same line.
NEAR_SECONDS, NEAR_SEMITONES = 2.0, 12


class Rivals:
    def __init__(self, parts: Sequence[Part], families: Sequence[str]) -> None:
        notes = [note for part in parts if part.family in families for note in part.notes]
        table = np.array([(note.onset, note.offset, note.pitch) for note in notes]).reshape(-1, 3)
        self._onsets, self._offsets, self._pitches = table.T

    def double(self, note: Note) -> bool:
        """Whether one of them holds a partial of the note, whose vibrato would seem its own."""
        shared = np.minimum(self._offsets, note.offset) - np.maximum(self._onsets, note.onset)
        is_held = shared > (note.offset - note.onset) / 3
        return bool(np.isin(self._pitches[is_held] - note.pitch, PARTIALS).any())

    def are_near(self, note: Note) -> bool:
        """Whether the note may be theirs, and slurred rather than hammered."""
        is_then = np.abs(self._onsets - note.onset) <= NEAR_SECONDS
        return bool((np.abs(self._pitches[is_then] - note.pitch) <= NEAR_SEMITONES).any())
