"""The notes that carry the words."""

from bisect import bisect_left
from collections.abc import Sequence
from statistics import fmean

from mimt.music.transcription import Note, Part, Transcription

# A second singer who is this far from the first one's notes has a turn, and is no harmony.
_TURN_SECONDS = 1.0
_CHORD_SECONDS = 0.03


def singers(transcription: Transcription) -> list[Part]:
    """Return the vocal parts, the busiest first."""
    parts = [part for part in transcription.parts if part.family == "vocals" and part.notes]
    return sorted(parts, key=lambda part: -len(part.notes))


def leading_part(transcription: Transcription) -> Part | None:
    """Return the part most like a tune, for music without a singer: long, high, single notes."""

    def likeness(part: Part) -> float:
        line = single_line([part])
        alone = len(line) / len(part.notes)
        return len(line) ** 0.5 * alone**2 * 2 ** (min(fmean(n.pitch for n in line), 76) / 12)

    pitched = [part for part in transcription.parts if part.family != "drums" and part.notes]
    return max(pitched, key=likeness, default=None)


def single_line(parts: Sequence[Part]) -> tuple[Note, ...]:
    """Return the first part's top notes, and those of the others where it rests."""
    line: list[Note] = []
    for part in parts:
        onsets = [note.onset for note in line]
        own: list[Note] = []
        for note in sorted(part.notes, key=lambda note: (note.onset, -note.pitch)):
            after = bisect_left(onsets, note.onset)
            if not any(
                other.onset - _TURN_SECONDS < note.onset < other.offset + _TURN_SECONDS
                for other in line[max(after - 1, 0) : after + 1]
            ) and not (own and note.onset - own[-1].onset < _CHORD_SECONDS):
                own.append(note)
        line = sorted(line + own, key=lambda note: note.onset)
    return tuple(line)
