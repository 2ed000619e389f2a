"""Notes that a player struck as one: a chord, a strum, a kick with a cymbal."""

from collections.abc import Iterable
from dataclasses import dataclass

from mimt.music.instruments import Instrument
from mimt.music.transcription import Note

# The notes of one rolled chord follow each other within this time.
ROLLED_SECONDS = 0.12


@dataclass(frozen=True)
class Touch:
    """How precisely an instrument's notes are played and heard, in seconds.

    Notes up to `gap` apart are one attack, until it has lasted `spread`. `jitter` is the usual
    timing error, and notes are seldom closer together than `fastest`.
    """

    gap: float
    spread: float
    jitter: float
    fastest: float


_KEYS = Touch(gap=0.03, spread=0.05, jitter=0.025, fastest=0.07)
_STRUMMED = Touch(gap=0.04, spread=0.11, jitter=0.025, fastest=0.09)
_PLUCKED = Touch(gap=0.03, spread=0.05, jitter=0.025, fastest=0.09)
_STRUCK = Touch(gap=0.03, spread=0.045, jitter=0.018, fastest=0.07)
_SUNG = Touch(gap=0.02, spread=0.02, jitter=0.05, fastest=0.14)
_BLOWN_OR_BOWED = Touch(gap=0.04, spread=0.07, jitter=0.03, fastest=0.09)
_BY_FAMILY = {
    "piano": _KEYS,
    "mallet": _KEYS,
    "guitar": _STRUMMED,
    "bass": _PLUCKED,
    "drums": _STRUCK,
    "vocals": _SUNG,
}


def touch_of(instrument: Instrument) -> Touch:
    return _BY_FAMILY.get(instrument.family, _BLOWN_OR_BOWED)


def group_attacks(notes: Iterable[Note], touch: Touch) -> list[list[Note]]:
    """Return the notes in order of time, with those struck together in one list."""
    attacks: list[list[Note]] = []
    for note in sorted(notes, key=lambda note: (note.onset, note.pitch)):
        last = attacks[-1] if attacks else []
        is_close = last and note.onset - last[-1].onset <= touch.gap
        if (is_close and note.onset - last[0].onset <= touch.spread) or _rolls_on(last, note):
            last.append(note)
        else:
            attacks.append([note])
    return attacks


def _rolls_on(attack: list[Note], note: Note) -> bool:
    if not attack or "rolled" not in note.marks or "rolled" not in attack[-1].marks:
        return False
    return note.onset - attack[-1].onset <= ROLLED_SECONDS
