"""A part as a run of attacks, of which those with one note can be followed by ear."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from mimt.expression.marking import attacks_of
from mimt.music.transcription import Note

# A detector may take these overtones for notes; it is then less sure of them than of the note.
OVERTONES = (12, 19, 24)


@dataclass(frozen=True)
class Line:
    """For each attack, its `onset`, and in `alone` the index of its one note or None."""

    notes: Sequence[Note]
    alone: Sequence[int | None]
    onsets: Sequence[float]

    @classmethod
    def of(cls, notes: Sequence[Note]) -> Self:
        attacks = attacks_of(notes)
        alone = [at.start if _is_one_note(notes[at.start : at.stop]) else None for at in attacks]
        return cls(notes, alone, [notes[attack.start].onset for attack in attacks])

    def at(self, place: int) -> int | None:
        return self.alone[place] if place < len(self.alone) else None

    def end_of(self, place: int) -> float:
        """Return when the attack after this one comes."""
        return self.onsets[place + 1] if place + 1 < len(self.onsets) else float("inf")


def _is_one_note(chord: Sequence[Note]) -> bool:
    low, *others = chord
    return all(n.pitch - low.pitch in OVERTONES and n.confidence < low.confidence for n in others)
