"""Read from MusicXML what the score distance compares."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from mimt.errors import MimtError, blaming
from mimt.storage.files import read_bytes
from mimt.storage.limits import MAX_XML_MB

_PITCH_CLASS = {"C": 0, "D": 2, "E": 4, "F": 5, "G": 7, "A": 9, "B": 11}


@dataclass(frozen=True, order=True)
class WrittenNote:
    """A note where it is struck, in reading order. `onset` and `length` count quarter notes."""

    onset: Fraction
    pitch: int
    letter: str
    staff: int
    on_bar_line: bool
    length: Fraction


@dataclass(frozen=True)
class Sheet:
    """`symbols` counts every printed head and rest. The signatures are the opening ones."""

    notes: tuple[WrittenNote, ...] = ()
    symbols: int = 0
    time_signature: tuple[str | None, str | None] | None = None
    fifths: int | None = None


def read_sheet(path: Path) -> Sheet:
    data = read_bytes(path, max_mb=MAX_XML_MB)
    with blaming(path):
        try:
            return _sheet(ElementTree.fromstring(_unpacked(data)))
        except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError) as error:
            raise MimtError("the compressed MusicXML is truncated or damaged") from error
        except (ElementTree.ParseError, LookupError, ValueError, ArithmeticError) as error:
            raise MimtError(f"not valid MusicXML: {error}") from error


def _unpacked(data: bytes) -> bytes:
    if not data.startswith(b"PK"):
        return data
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_XML_MB * 10**6:
            raise MimtError(f"it unpacks to more than {MAX_XML_MB} MB")
        container = ElementTree.fromstring(archive.read("META-INF/container.xml"))
        return archive.read(container.findall(".//{*}rootfile")[0].attrib["full-path"])


def _sheet(score: Element) -> Sheet:
    if score.tag != "score-partwise":
        raise MimtError(f"expected MusicXML's <score-partwise>, not <{score.tag}>")
    parts = enumerate(score.findall("part"))
    time = score.find(".//time")
    return Sheet(
        notes=tuple(sorted(note for place, part in parts for note in _struck_notes(part, place))),
        symbols=sum(note.get("print-object") != "no" for note in score.iter("note")),
        time_signature=None
        if time is None
        else (time.findtext("beats"), time.findtext("beat-type")),
        fifths=int(score.findtext(".//key/fifths") or 0),
    )


def _struck_notes(part: Element, place: int) -> Iterator[WrittenNote]:
    """Staves count on from the part's place: a piano is two staves, or two parts of one."""
    ticks_per_quarter, bar_line = Fraction(1), Fraction(0)
    for bar in part.findall("measure"):
        cursor = onset = bar_length = Fraction(0)
        is_pickup = bar.get("implicit") == "yes"
        for element in bar:
            if stated := element.findtext("divisions"):
                ticks_per_quarter = _number(stated)
            length = _number(element.findtext("duration") or "0") / ticks_per_quarter
            if element.tag == "backup":
                cursor -= length
            elif element.tag == "forward":
                cursor += length
            elif element.tag == "note":
                if element.find("chord") is None:
                    onset = cursor
                    cursor += length
                pitch = element.find("pitch")
                continues = any(tie.get("type") == "stop" for tie in element.findall("tie"))
                if pitch is not None and length and not continues:  # grace notes have no length
                    yield WrittenNote(
                        onset=bar_line + onset,
                        pitch=_midi_number(pitch),
                        letter=pitch.findtext("step", "").strip(),
                        staff=place + int(element.findtext("staff", "1")),
                        on_bar_line=onset == 0 and not is_pickup,
                        length=length,
                    )
            bar_length = max(bar_length, cursor)
        bar_line += bar_length


def _number(text: str) -> Fraction:
    """By way of a float, which keeps an exponent such as 1e999999999 from being worked out."""
    return Fraction(float(text)).limit_denominator()


def _midi_number(pitch: Element) -> int:
    natural = 12 * (int(pitch.findtext("octave", "4")) + 1)
    natural += _PITCH_CLASS[pitch.findtext("step", "").strip()]
    return natural + round(float(pitch.findtext("alter") or 0))
