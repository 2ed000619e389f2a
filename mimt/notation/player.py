"""One player's music on its way to the page."""

from dataclasses import dataclass, replace
from typing import Self

from mimt.music.instruments import Instrument
from mimt.music.transcription import Part
from mimt.notation.rhythm.placed import Placed
from mimt.notation.score import Tuning


@dataclass(frozen=True)
class Player:
    """The `notes` of a `part`, as they will sound on `instrument`, in order of tick and pitch.

    `remarks` go on the page, and `warnings` to the user. `keeps_strings` is false once the
    strings that the user chose for single notes no longer apply.
    """

    part: Part
    instrument: Instrument
    notes: tuple[Placed, ...]
    tuning: Tuning | None = None
    is_for_another: bool = False
    keeps_strings: bool = True
    remarks: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def remarking(self, remark: str) -> Self:
        return replace(self, remarks=(*self.remarks, remark))

    def warning(self, text: str) -> Self:
        return replace(self, warnings=(*self.warnings, f"{self.part.name}: {text}"))


def count_notes(count: int) -> str:
    return "1 note" if count == 1 else f"{count} notes"
