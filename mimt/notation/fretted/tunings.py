"""How a guitar or bass is tuned: as the user says, or as its lowest notes show."""

import re
from collections.abc import Sequence
from statistics import median

from mimt.errors import MimtError
from mimt.music.transcription import Note

Strings = tuple[int, ...]

# In order of preference: the first that reaches a part's low notes is taken.
TUNINGS: dict[str, dict[str, Strings]] = {
    "guitar": {
        "standard": (40, 45, 50, 55, 59, 64),
        "half-step-down": (39, 44, 49, 54, 58, 63),
        "drop-d": (38, 45, 50, 55, 59, 64),
        "drop-c#": (37, 44, 49, 54, 58, 63),
        "drop-c": (36, 43, 48, 53, 57, 62),
        "seven-string": (35, 40, 45, 50, 55, 59, 64),
        "drop-b": (35, 42, 47, 52, 56, 61),
        "d-standard": (38, 43, 48, 53, 57, 62),
        "dadgad": (38, 45, 50, 55, 57, 62),
        "open-d": (38, 45, 50, 54, 57, 62),
        "open-g": (38, 43, 50, 55, 59, 62),
    },
    "bass": {
        "standard": (28, 33, 38, 43),
        "half-step-down": (27, 32, 37, 42),
        "drop-d": (26, 33, 38, 43),
        "five-string": (23, 28, 33, 38, 43),
        "six-string": (23, 28, 33, 38, 43, 48),
        "d-standard": (26, 31, 36, 41),
        "drop-c": (24, 31, 36, 41),
    },
}
# Nobody retunes for a stray note: this share of the notes may lie below the lowest string.
STRAY_SHARE = 0.015
MIN_STRINGS, MAX_STRINGS = 4, 8

_NUMBER_WORDS = {"5": "five", "6": "six", "7": "seven"}
_NOTE = re.compile(r"([a-g])([#♯b♭]?)([0-6])")


def parse_tuning(text: str, kind: str) -> Strings:
    """Read a tuning's name, or its notes from the lowest string up ("D2 A2 D3 G3 A3 D4")."""
    words = re.split(r"[\s,_-]+", str(text).strip().lower())
    name = "-".join(_NUMBER_WORDS.get(word, word) for word in words)
    if name in TUNINGS[kind]:
        return TUNINGS[kind][name]
    notes = [match for word in words if (match := _NOTE.fullmatch(word))]
    if len(notes) == len(words) and MIN_STRINGS <= len(notes) <= MAX_STRINGS:
        return tuple(_midi(*note.groups()) for note in notes)
    example = "D2 A2 D3 G3 B3 E4" if kind == "guitar" else "D1 A1 D2 G2"
    raise MimtError(
        f"{text!r} is not a {kind} tuning; use {', '.join(TUNINGS[kind])}, "
        f"or the strings' notes, like '{example}'"
    )


def _midi(letter: str, sign: str, octave: str) -> int:
    alter = 0 if not sign else 1 if sign in "#♯" else -1
    return 12 * (int(octave) + 1) + "c d ef g a b".index(letter) + alter


def tuning_for_range(notes: Sequence[Note], kind: str) -> Strings:
    """Return the most usual tuning that reaches the part's low notes."""
    tunings = TUNINGS[kind].values()
    floor = min(strings[0] for strings in tunings)
    reachable = [note for note in notes if note.pitch >= floor]
    usual = max(median(note.confidence for note in notes), 1e-9)

    def below(lowest: int) -> float:
        # A low note that is less sure than the others is more likely the bass's, or a ghost.
        return sum(min(n.confidence / usual, 1) ** 3 for n in reachable if n.pitch < lowest)

    return next(each for each in tunings if below(each[0]) <= STRAY_SHARE * len(reachable))
