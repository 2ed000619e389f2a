"""The instrument that a General MIDI program, counted from 0, stands for."""

from functools import cache

from mimt.music.instruments import INSTRUMENTS, Instrument
from mimt.music.transcription import Family

MUTED_GUITAR = 28
# The first program of each run that belongs to one family.
_FAMILIES: dict[int, Family] = {
    0: "piano", 8: "mallet", 16: "organ", 24: "guitar", 32: "bass", 40: "strings", 47: "other",
    48: "strings", 52: "vocals", 55: "other", 56: "brass", 64: "reed", 72: "flute", 80: "synth",
    104: "other",
}  # fmt: skip
# Where the table of instruments has another first for the program, or none.
_NAMES = {43: "double-bass", 58: "tuba"}


@cache
def instrument_of_program(program: int) -> Instrument:
    family = _FAMILIES[max(first for first in _FAMILIES if first <= program)]
    if program in _NAMES or family == "guitar":  # ukulele and mandolin only borrow a program
        return INSTRUMENTS[_NAMES.get(program, family)]
    candidates = (INSTRUMENTS[family], *INSTRUMENTS.values())
    return next((i for i in candidates if i.program == program), INSTRUMENTS[family])
