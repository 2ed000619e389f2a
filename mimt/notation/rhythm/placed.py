"""Notes on the grid."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import groupby
from statistics import median_high

from mimt.music.transcription import Note


@dataclass(frozen=True, slots=True)
class Placed:
    """A note that starts on `tick`, and was let go at `release` (unrounded ticks).

    It is written `shift` semitones from where it was played, after its `graces`, and for exactly
    `length` ticks if the user has said so.
    """

    tick: int
    release: float
    note: Note
    shift: int = 0
    length: int | None = None
    graces: tuple["Placed", ...] = ()

    @property
    def pitch(self) -> int:
        return self.note.pitch + self.shift

    def moved(self, semitones: int) -> "Placed":
        graces = tuple(grace.moved(semitones) for grace in self.graces)
        return replace(self, shift=self.shift + semitones, graces=graces)

    def __hash__(self) -> int:  # far quicker than hashing every field, and as selective
        return hash((self.tick, self.note.pitch))


PlacedChord = tuple[Placed, ...]


def chords_of(notes: Iterable[Placed]) -> list[PlacedChord]:
    """Group notes, which are in order of tick and pitch, by tick."""
    return [tuple(chord) for _, chord in groupby(notes, key=lambda note: note.tick)]


def release_of(chord: PlacedChord) -> float:
    return median_high(note.release for note in chord)
