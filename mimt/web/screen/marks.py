"""Name the notes of a sheet's MusicXML, so that the page finds them in Verovio's drawing."""

from collections.abc import Iterator
from dataclasses import dataclass
from xml.etree.ElementTree import Element

from mimt.notation.editions import Edition
from mimt.notation.score import Pitch


@dataclass(frozen=True)
class Mark:
    """A head, with the `pitch` that its note has in the transcription, or a rest.

    `at` is its place on the page: 2.5 is the middle of the third printed bar.
    """

    element: str
    at: float
    part: str
    pitch: int | None


def name_marks(document: Element, edition: Edition, first: int, transpose: int) -> list[list[Mark]]:
    """Give each note an id, and return the marks of each bar. The bars count from `first`."""
    bars: list[list[Mark]] = [[] for _ in edition.bars]
    for part, written in zip(edition.parts, document.findall("part"), strict=True):
        whole = 4 * int(written.findtext("measure/attributes/divisions", "1"))
        shift = transpose + part.instrument.transposition
        for index, measure in enumerate(written.findall("measure")):
            marks, length = bars[index], whole * float(edition.bars[index].length)
            for note, position in _notes(measure):
                name = f"note-{first + index}-{len(marks)}"
                note.set("id", name)
                at = first + index + position / length
                marks.append(Mark(name, at, part.name, _pitch(note, shift)))
    return bars


def _notes(measure: Element) -> Iterator[tuple[Element, int]]:
    """Yield the player's own notes and rests, each with its position in divisions."""
    position = start = 0
    for child in measure:
        duration = int(child.findtext("duration", "0"))
        if child.tag in ("backup", "forward"):
            position += duration if child.tag == "forward" else -duration
        elif child.tag == "note":
            if child.find("chord") is None:
                start, position = position, position + duration
            if child.find("cue") is None:
                yield child, start


def _pitch(note: Element, shift: int) -> int | None:
    if (pitch := note.find("pitch")) is not None:
        alter, octave = (int(pitch.findtext(tag, "0")) for tag in ("alter", "octave"))
        return Pitch(pitch.findtext("step", "C"), alter, octave).midi - shift
    if (drum := note.find("instrument")) is not None:
        return int(drum.get("id", "").rpartition("I")[2]) - 1
    return None
