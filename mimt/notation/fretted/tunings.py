"""How a guitar or bass is tuned: as the user says, or as its lowest notes show."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median

from mimt.errors import MimtError
from mimt.notation.rhythm.placed import Placed

Strings = tuple[int, ...]

# In order of preference: the first that reaches a part's low notes is taken.
TUNINGS: dict[str, dict[str, Strings]] = {
    "guitar": {
        "standard": (40, 45, 50, 55, 59, 64),
        "half-step-down": (39, 44, 49, 54, 58, 63),
        "drop-d": (38, 45, 50, 55, 59, 64),
        "drop-c#": (37, 44, 49, 54, 58, 63),
        "d-standard": (38, 43, 48, 53, 57, 62),
        "drop-c": (36, 43, 48, 53, 57, 62),
        "seven-string": (35, 40, 45, 50, 55, 59, 64),
        "drop-b": (35, 42, 47, 52, 56, 61),
        "dadgad": (38, 45, 50, 55, 57, 62),
        "open-d": (38, 45, 50, 54, 57, 62),
        "open-g": (38, 43, 50, 55, 59, 62),
    },
    "bass": {
        "standard": (28, 33, 38, 43),
        "half-step-down": (27, 32, 37, 42),
        "drop-d": (26, 33, 38, 43),
        "five-string": (23, 28, 33, 38, 43),
        "drop-c#": (25, 32, 37, 42),
        "d-standard": (26, 31, 36, 41),
        "drop-c": (24, 31, 36, 41),
        "drop-b": (23, 30, 35, 40),
        "five-string-half-step-down": (22, 27, 32, 37, 42),
        "five-string-d-standard": (21, 26, 31, 36, 41),
        "six-string": (23, 28, 33, 38, 43, 48),
    },
}
BY_NAME_ONLY = ("dadgad", "open-d", "open-g", "six-string")
# The cost of each place down those lists: a guitar's tuning decides more of its fingering.
RARITY = {"guitar": 3.0, "bass": 1.0}
# The cost of a player who is not tuned down by as many semitones as the band.
APART, MAX_DOWN = 100.0, 3
# Nobody retunes for a stray note: this share of the notes may lie below the lowest string.
STRAY_SHARE = 0.015
# Notes below these are more likely misheard than played.
LOWEST_STRING = {"guitar": 35, "bass": 23}
MIN_STRINGS, MAX_STRINGS = 4, 8

_NUMBER_WORDS = {"5": "five", "6": "six", "7": "seven"}
_NOTE = re.compile(r"([a-g])([#♯b♭]?)([0-6])")


@dataclass(frozen=True)
class Need:
    """A "guitar" or "bass" must reach down to `lowest`, unless its strings were `asked` for."""

    kind: str
    lowest: int
    asked: Strings | None = None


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


def lowest_needed(notes: Sequence[Placed], kind: str) -> int:
    """Return how low the lowest string must be, strays aside."""
    lowest = sorted({strings[0] for strings in TUNINGS[kind].values()}, reverse=True)
    lowest = [string for string in lowest if string >= LOWEST_STRING[kind]]
    reachable = [note for note in notes if note.pitch >= lowest[-1]]
    usual = max(median(note.note.confidence for note in notes), 1e-9)

    def below(string: int) -> float:
        # A low note that is less sure than the others is more likely the bass's, or a ghost.
        return sum(min(n.note.confidence / usual, 1) ** 3 for n in reachable if n.pitch < string)

    return next(string for string in lowest if below(string) <= STRAY_SHARE * len(reachable))


def tunings_together(needs: Sequence[Need]) -> list[Strings]:
    """Return the most usual tunings that reach each player's notes, and are tuned down alike.

    Players who are all a half step down share their open strings, and so their riffs' frets.
    """
    choices = []
    for down in range(MAX_DOWN + 1):
        found = [_best(need, down) for need in needs]
        choices.append((sum(cost for cost, _ in found), down, [strings for _, strings in found]))
    return min(choices)[2]


def _best(need: Need, down: int) -> tuple[float, Strings]:
    if need.asked:
        return APART * (_tuned_down(need.asked, need.kind) != down), need.asked
    return min(
        (RARITY[need.kind] * rank + APART * (_tuned_down(strings, need.kind) != down), strings)
        for rank, (name, strings) in enumerate(TUNINGS[need.kind].items())
        if strings[0] <= need.lowest and name not in BY_NAME_ONLY
    )


def _tuned_down(strings: Strings, kind: str) -> int:
    """Return by how many semitones most strings are lower than in standard tuning."""
    standard = TUNINGS[kind]["standard"]
    return max(range(MAX_DOWN + 1), key=lambda down: sum(s - down in strings for s in standard))
