"""What a search for marks returns, and how it changes a part's notes."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from mimt.music.transcription import Mark, Note

# Notes that begin within this time of each other are struck together.
TOGETHER_SECONDS = 0.035
# The note before one of these lasts until it begins.
LINKS: tuple[Mark, ...] = ("slide", "hammer-on", "pull-off", "slur")


@dataclass(frozen=True)
class Finding:
    """The note at `index` has a `mark` or a `bend`, and was struck `lower_by` semitones.

    It stands for the notes that are `absorbed` places after it, as a trill does for its strokes,
    and lasts for at least `seconds`.
    """

    index: int
    mark: Mark | None = None
    bend: int = 0
    lower_by: int = 0
    absorbed: tuple[int, ...] = ()
    seconds: float = 0.0


def in_playing_order(notes: Iterable[Note]) -> list[Note]:
    """Return the notes by time, and those that are struck together from the lowest up."""
    timed = sorted(notes, key=lambda note: note.onset)
    return [n for attack in attacks_of(timed) for n in sorted(_at(timed, attack), key=_pitch)]


def _at(notes: Sequence[Note], attack: range) -> Sequence[Note]:
    return notes[attack.start : attack.stop]


def _pitch(note: Note) -> int:
    return note.pitch


def attacks_of(notes: Sequence[Note]) -> list[range]:
    """Return the indices of the notes that are struck together."""
    attacks: list[range] = []
    first = 0.0
    for index, note in enumerate(notes):
        if attacks and note.onset - first <= TOGETHER_SECONDS:
            attacks[-1], first = range(attacks[-1].start, index + 1), min(first, note.onset)
        else:
            attacks.append(range(index, index + 1))
            first = note.onset
    return attacks


def applied(notes: Sequence[Note], findings: Iterable[Finding]) -> list[Note]:
    """Return the notes with their marks. Of two findings that claim a note, the first holds."""
    marked: dict[int, Note] = dict(enumerate(notes))
    changed: set[int] = set()
    for found in findings:
        gone = [found.index + step for step in found.absorbed]
        if found.index not in marked or any(i not in marked or i in changed for i in gone):
            continue
        note = marked[found.index]
        is_new = found.mark and found.mark not in note.marks
        offset = max(note.offset, note.onset + found.seconds, *(notes[i].offset for i in gone))
        marked[found.index] = replace(
            note,
            offset=note.offset if found.mark == "flam" else offset,
            pitch=note.pitch - found.lower_by,
            marks=(*note.marks, found.mark) if found.mark and is_new else note.marks,
            bend=float(found.bend) or note.bend,
        )
        changed.add(found.index)
        for index in gone:
            del marked[index]
        before = max((i for i in range(found.index - 8, found.index) if i in marked), default=None)
        if found.mark in LINKS and before is not None:
            marked[before] = replace(marked[before], offset=max(marked[before].offset, note.onset))
    return list(marked.values())
