"""Engrave one sheet with Verovio."""

import threading
from dataclasses import dataclass
from functools import cache, lru_cache
from importlib.resources import files
from typing import Any
from xml.etree.ElementTree import Element, fromstring, tostring

import verovio

from mimt.errors import MimtError
from mimt.export import to_musicxml
from mimt.notation.editions import Edition, excerpt
from mimt.web.screen.marks import Mark, name_marks
from mimt.web.screen.sheets import Sheet

_OPTIONS = {
    "inputFrom": "musicxml",
    "breaks": "encoded",
    "header": "none",
    "footer": "none",
    "pageHeight": 60_000,
    "adjustPageHeight": True,
    "pageMarginTop": 30,
    "pageMarginBottom": 20,
    "pageMarginLeft": 30,
    "pageMarginRight": 20,
    "minLastJustification": 0.6,
    "condense": "none",
    "spacingStaff": 8,
    "measureMinWidth": 25,  # or a bar with a repeat sign is squeezed to nothing
    "lyricSize": 3.8,
    "lyricWordSpace": 3,  # a browser without Times draws the words wider
    "svgViewBox": True,
    "svgFormatRaw": True,
    "svgRemoveXlink": True,
}
_ONE_AT_A_TIME = threading.Lock()


@dataclass(frozen=True)
class DrawnBar:
    """It stands for the printed bars from `start` to before `end`."""

    element: str
    start: int
    end: int
    marks: list[Mark]


@dataclass(frozen=True)
class DrawnSheet:
    svg: str
    bars: list[DrawnBar]


def engrave_sheet(edition: Edition, sheet: Sheet, width: int, transpose: int = 0) -> DrawnSheet:
    """A cell on each side is engraved too, on a page of its own, for the ties and signatures."""
    cells = sheet.cells
    first, stop = (sheet.before or cells[0]).start, (sheet.after or cells[-1]).stop
    cut = excerpt(edition, range(first, stop))
    document = fromstring(to_musicxml(cut))
    marks = name_marks(document, cut, first, transpose)
    _break_lines(document, sheet, first)
    _keep_room_for_repeat_signs(document, cut)
    svg = _engrave(tostring(document, encoding="unicode"), width, page=1 + bool(sheet.before))
    bars = [DrawnBar(f"bar-{c.start}", c.start, c.stop, marks[c.start - first]) for c in cells]
    return DrawnSheet(svg, bars)


def _break_lines(document: Element, sheet: Sheet, first: int) -> None:
    """Give the sheet a page to itself, with the screen's lines in the place of the paper's."""
    breaks = {first: "new-system"} | {line[0].start: "new-system" for line in sheet.lines[1:]}
    if sheet.before:
        breaks[sheet.cells[0].start] = "new-page"
    if sheet.after:
        breaks[sheet.after.start] = "new-page"
    for measure in document.findall("part/measure[print]"):
        measure[:] = [child for child in measure if child.tag != "print"]
    for index, measure in enumerate(document.findall("part[1]/measure"), start=first):
        measure.set("id", f"bar-{index}")
        if index in breaks:
            measure.insert(0, Element("print", {breaks[index]: "yes"}))


def _keep_room_for_repeat_signs(document: Element, edition: Edition) -> None:
    """Verovio skips the notes under a sign, and takes a step back over them for a broken bar."""
    for part, written in zip(edition.parts, document.findall("part"), strict=True):
        signed = {bar for sign in part.shorthand if sign.kind == "one-bar" for bar in sign.bars}
        for index, measure in enumerate(written.findall("measure")):
            for duration in measure.findall("backup/duration") if index in signed else ():
                duration.text = "0"


@lru_cache(maxsize=128)  # an edit leaves most sheets as they were
def _engrave(musicxml: str, width: int, *, page: int) -> str:
    with _ONE_AT_A_TIME:
        toolkit = _toolkit()
        toolkit.setOptions(_OPTIONS | {"pageWidth": width})
        if not toolkit.loadData(musicxml):
            raise MimtError("Verovio could not engrave these bars")
        return toolkit.renderToSVG(page)


@cache
def _toolkit() -> Any:
    verovio.enableLog(verovio.LOG_OFF)  # it would report each tie that leaves the excerpt
    # Verovio knows where its fonts are only in the thread that imported it.
    toolkit = verovio.toolkit(False)
    toolkit.setResourcePath(str(files("verovio") / "data"))
    return toolkit
