"""Engrave one sheet with Verovio, and say when each of its notes is played."""

import threading
from dataclasses import dataclass
from functools import cache, lru_cache
from importlib.resources import files
from typing import Any
from xml.etree.ElementTree import Element, fromstring, tostring

import verovio

from mimt.errors import MimtError
from mimt.export import to_musicxml
from mimt.notation import Score
from mimt.web.screen.sheets import Sheet, excerpt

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
    "svgViewBox": True,
    "svgFormatRaw": True,
    "svgRemoveXlink": True,
}
_ONE_AT_A_TIME = threading.Lock()


@dataclass(frozen=True)
class Moment:
    """The SVG elements of the notes and rests that begin together."""

    seconds: float
    elements: list[str]


@dataclass(frozen=True)
class DrawnBar:
    element: str
    start: float
    end: float
    moments: list[Moment]


@dataclass(frozen=True)
class DrawnSheet:
    svg: str
    bars: list[DrawnBar]


def engrave_sheet(score: Score, sheet: Sheet, width: int) -> DrawnSheet:
    skipped = int(sheet.before is not None)
    svg, timemap = _engrave(_with_breaks(score, sheet), width, page=1 + skipped)
    measures: list[list[dict[str, Any]]] = []
    for entry in timemap:
        if "measureOn" in entry:
            measures.append([])
        measures[-1].append(entry)
    pairs = zip(sheet.cells, measures[skipped:], strict=False)
    return DrawnSheet(svg, [_timed(score, cell, entries) for cell, entries in pairs])


def seconds_of(score: Score, bars: range) -> list[float]:
    """Return when the bars begin and end."""
    first, last = score.bars[bars.start], score.bars[bars.stop - 1]
    return score.timeline.seconds_at([first.start, last.start + last.length])


def _timed(score: Score, cell: range, entries: list[dict[str, Any]]) -> DrawnBar:
    origin = float(score.bars[cell.start].start) - entries[0]["qstamp"] / 4
    times = score.timeline.seconds_at([origin + entry["qstamp"] / 4 for entry in entries])
    moments = [
        Moment(seconds, elements)
        for seconds, entry in zip(times, entries, strict=True)
        if (elements := entry.get("on", []) + entry.get("restsOn", []))
    ]
    start, end = seconds_of(score, cell)
    return DrawnBar(entries[0]["measureOn"], start, end, moments)


def _with_breaks(score: Score, sheet: Sheet) -> str:
    """Return MusicXML in which the sheet has a page to itself."""
    breaks = {line[0].start: "new-system" for line in sheet.lines[1:]}
    if sheet.before:
        breaks[sheet.cells[0].start] = "new-page"
    if sheet.after:
        breaks[sheet.after.start] = "new-page"
    document = fromstring(to_musicxml(excerpt(score, sheet)))
    first = (sheet.before or sheet.cells[0]).start
    for index, measure in enumerate(document.findall("part[1]/measure"), start=first):
        if index in breaks or index == first:
            measure.insert(0, Element("print", {breaks.get(index, "new-system"): "yes"}))
    return tostring(document, encoding="unicode")


@lru_cache(maxsize=128)  # an edit leaves most sheets as they were
def _engrave(musicxml: str, width: int, *, page: int) -> tuple[str, list[dict[str, Any]]]:
    with _ONE_AT_A_TIME:
        toolkit = _toolkit()
        toolkit.setOptions(_OPTIONS | {"pageWidth": width})
        if not toolkit.loadData(musicxml):
            raise MimtError("Verovio could not engrave these bars")
        timemap = toolkit.renderToTimemap({"includeMeasures": True, "includeRests": True})
        return toolkit.renderToSVG(page), timemap


@cache
def _toolkit() -> Any:
    verovio.enableLog(verovio.LOG_OFF)  # it would report each tie that leaves the excerpt
    # Verovio knows where its fonts are only in the thread that imported it.
    toolkit = verovio.toolkit(False)
    toolkit.setResourcePath(str(files("verovio") / "data"))
    return toolkit
