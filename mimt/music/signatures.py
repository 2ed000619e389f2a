"""Time signatures and keys, read from the ways people type them."""

import re
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Literal, Self

from mimt.errors import MimtError

_FIFTHS_OF_LETTER = dict(zip("FCGDAEB", range(-1, 6), strict=True))
_KEY = re.compile(
    r"(?P<letter>[a-g])[\s-]*(?P<sign>#|♯|sharp|b|♭|flat)?[\s:-]*"
    r"(?P<mode>major|maj|minor|min|m)?",
    re.IGNORECASE | re.ASCII,
)
_MAX_NUMERATOR = 32

Mode = Literal["mixolydian", "dorian", "phrygian"]
# The plain key that each mode is a kind of, and the sharps that it adds to that key's signature.
MODES: dict[Mode, tuple[str, int]] = {
    "mixolydian": ("major", -1),
    "dorian": ("minor", 1),
    "phrygian": ("minor", -1),
}


@dataclass(frozen=True)
class Meter:
    """A time signature."""

    numerator: int
    denominator: int

    @classmethod
    def parse(cls, text: str) -> Self:
        match = re.fullmatch(r"(\d{1,2})\s*/\s*(1|2|4|8|16|32)", text.strip())
        if not match or not 1 <= int(match[1]) <= _MAX_NUMERATOR:
            raise MimtError(f"{text!r} is not a meter; write it like 4/4 or 6/8")
        return cls(int(match[1]), int(match[2]))

    def __str__(self) -> str:
        return f"{self.numerator}/{self.denominator}"

    @property
    def is_compound(self) -> bool:
        """Whether the beat is a dotted note, as in 6/8, 9/8 and 12/8."""
        return self.numerator % 3 == 0 and self.numerator > 3 and self.denominator >= 8

    @property
    def beats_per_bar(self) -> int:
        return self.numerator // 3 if self.is_compound else self.numerator

    @property
    def beat_length(self) -> Fraction:
        """The counted beat, in whole notes."""
        return Fraction(3 if self.is_compound else 1, self.denominator)


@dataclass(frozen=True)
class Key:
    """A key: the sharps (or, below zero, flats) of its signature, and its mode.

    Of those sharps, `modal_fifths` come from one of MODES, and say nothing of the tonic.
    """

    fifths: int
    mode: Literal["major", "minor"]
    modal_fifths: int = 0

    @classmethod
    def parse(cls, text: str) -> Self:
        match = _KEY.fullmatch(text.strip())
        if not match:
            raise MimtError(f"{text!r} is not a key; write it like 'G major' or 'F# minor'")
        fifths = _FIFTHS_OF_LETTER[match["letter"].upper()]
        if sign := (match["sign"] or "").lower():
            fifths += 7 if sign in ("#", "♯", "sharp") else -7
        written_mode = match["mode"] or "major"
        # On a chord chart, a lone capital M means major.
        minor = written_mode == "m" or written_mode.lower().startswith("min")
        fifths -= 3 * minor
        if abs(fifths) > 7:  # G# major has no signature: it is written as Ab major
            fifths -= 12 if fifths > 0 else -12
        return cls(fifths, "minor" if minor else "major")

    def __str__(self) -> str:
        sharps, place = divmod(self._tonic_fifths + 1, 7)
        return f"{'FCGDAEB'[place]}{'#' * sharps}{'b' * -sharps} {self.mode}"

    def in_mode(self, mode: Mode | None) -> Self:
        """Return the key with this mode's signature, if the mode is a kind of this key."""
        kind, added = MODES[mode] if mode else (None, 0)
        if kind != self.mode or abs(self.fifths + added) > 7:
            return self
        return replace(self, fifths=self.fifths + added, modal_fifths=added)

    @property
    def tonic(self) -> int:
        """The tonic's pitch class, with C at 0."""
        return 7 * self._tonic_fifths % 12

    @property
    def _tonic_fifths(self) -> int:
        return self.fifths - self.modal_fifths + (3 if self.mode == "minor" else 0)
