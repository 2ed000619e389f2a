"""The choices that a user has about the page."""

from dataclasses import dataclass

from mimt.errors import MimtError
from mimt.music.instruments import Instrument
from mimt.music.signatures import Key
from mimt.notation.fretted.tunings import parse_tuning

PAPERS = ("a4", "letter")
MAX_SIMPLIFY = 3
MAX_TRANSPOSE = 24
MAX_CAPO = 12


@dataclass(frozen=True)
class NotationOptions:
    """`transpose` is in semitones. A tuning or capo of None is chosen from the notes.

    `part_as` pairs the name of a part with the instrument that it is to be written for.
    """

    simplify: int = 0
    transpose: int = 0
    paper: str = "a4"
    guitar_tuning: str | None = None
    bass_tuning: str | None = None
    capo: int | None = None
    part_as: tuple[tuple[str, Instrument], ...] = ()
    transpose_to: Key | None = None

    def __post_init__(self) -> None:
        _check_range("simplify", self.simplify, 0, MAX_SIMPLIFY)
        _check_range("transpose", self.transpose, -MAX_TRANSPOSE, MAX_TRANSPOSE)
        if self.transpose_to is not None and self.transpose % 12:
            raise MimtError("transpose and transpose_to both name a key; give one of them")
        if self.capo is not None:
            _check_range("capo", self.capo, 0, MAX_CAPO)
        if not isinstance(self.paper, str) or self.paper.lower() not in PAPERS:
            raise MimtError(f"{self.paper!r} is not a paper size; use {' or '.join(PAPERS)}")
        if self.guitar_tuning is not None:
            parse_tuning(self.guitar_tuning, "guitar")
        if self.bass_tuning is not None:
            parse_tuning(self.bass_tuning, "bass")


def _check_range(name: str, value: object, lowest: int, highest: int) -> None:
    if isinstance(value, bool) or not isinstance(value, int) or not lowest <= value <= highest:
        raise MimtError(f"{name} must be a whole number from {lowest} to {highest}, not {value!r}")
