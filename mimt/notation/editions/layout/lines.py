"""Break an edition into lines: a section to a new line, and four bars to a line where they fit."""

import math
from dataclasses import dataclass, replace

from mimt.notation.editions.additions.rehearsal import section_spans
from mimt.notation.editions.edition import Edition, PrintedPart
from mimt.notation.editions.layout.widths import (
    BAR_LINE,
    bar_widths,
    shorthand_width,
    symbol_widths,
    text_width,
)

MARGIN_MM = 13
# Width and height.
_PAPER_MM = {"a4": (210, 297), "letter": (216, 279)}
# The margin for a full score's names.
INDENT_MM_PER_LETTER, MAX_LABEL_LETTERS = 1.7, 24
CLEF, SIGNATURE, ACCIDENTAL_OF_KEY, REPEAT_DOTS, TEMPO = 4.5, 3.0, 1.1, 2.0, 13.0
# What is wrong with a line, where one more line costs 1. The first two are for its first bar.
OFF_THE_PHRASE, INSIDE_A_REPEAT, PER_MARK_WITHIN, PER_EXTRA_BAR, SLACK = 0.3, 0.15, 0.3, 0.6, 1.3
PHRASE_BARS, MAX_CELLS = 4, 12


@dataclass(frozen=True)
class _Cell:
    """Bars that no line break may part. `weight` is how many of a line's bars it counts for."""

    bars: range
    width: float
    weight: float
    is_sign: bool


def staff_space_mm(edition: Edition) -> float:
    return edition.staff_points / 4 * 25.4 / 72.27


def page_spaces(edition: Edition) -> tuple[float, float]:
    """Return the width and the height between the margins, in staff spaces."""
    width, height = _PAPER_MM[edition.paper]
    space = staff_space_mm(edition)
    return (width - 2 * MARGIN_MM) / space, (height - 2 * MARGIN_MM) / space


def indent_mm(edition: Edition, *, is_first: bool) -> float:
    if not edition.names_staves:
        return 0
    letters = max(len(part.label if is_first else part.short_label) for part in edition.parts)
    return 3 + INDENT_MM_PER_LETTER * min(letters, MAX_LABEL_LETTERS)


def with_lines(edition: Edition, bars_per_line: int, widths: list[float] | None = None) -> Edition:
    """Return the edition with its lines, of up to about `bars_per_line` bars."""
    cells = _cells(edition, widths or bar_widths(edition))
    firsts = [edition.bars[cell.bars.start] for cell in cells]
    forced = _forced_breaks(edition, cells, is_tight=bars_per_line > PHRASE_BARS)
    entry_costs = _entry_costs(edition, cells)
    fifths = max((abs(key.fifths) for part in edition.parts for key in part.keys), default=0)
    has_keys = not all(part.is_tab_alone for part in edition.parts)
    room = page_spaces(edition)[0] - CLEF - ACCIDENTAL_OF_KEY * fifths * has_keys
    rooms = [room - indent_mm(edition, is_first=f) / staff_space_mm(edition) for f in (True, False)]

    best = [(0.0, 0), *[(math.inf, 0)] * len(cells)]
    for start in range(len(cells)):
        width = weight = marks = words_end = 0.0
        for stop in range(start + 1, min(start + MAX_CELLS, len(cells)) + 1):
            cell, bar = cells[stop - 1], firsts[stop - 1]
            if bar.mark:
                width = max(width, words_end)
                words_end = width + 6 + 1.2 * text_width(bar.mark.text + bar.mark.name)
                words_end += TEMPO * bool(bar.tempo)
            width, weight = width + cell.width, weight + cell.weight
            if stop > start + 1:
                if stop - 1 in forced or max(width, words_end) > rooms[start > 0]:
                    break
                marks += bool(bar.mark) and not firsts[stop - 2].is_pickup
            cost = 1 + entry_costs[start] + PER_MARK_WITHIN * marks
            cost += PER_EXTRA_BAR * max(0, weight - bars_per_line)
            cost += SLACK * (1 - min(1, max(width / rooms[1], weight / bars_per_line))) ** 2
            best[stop] = min(best[stop], (best[start][0] + cost, start))
    starts, stop = set(), len(cells)
    while stop:
        stop = best[stop][1]
        starts.add(cells[stop].bars.start)
    bars = (replace(bar, starts_line=index in starts) for index, bar in enumerate(edition.bars))
    return replace(edition, bars=tuple(bars))


def _cells(edition: Edition, widths: list[float]) -> list[_Cell]:
    signs = {i: s for s in edition.parts[0].shorthand for i in s.bars if len(edition.parts) == 1}
    symbols = symbol_widths(edition.parts[0])
    cued = {cue.bar: cue for cue in edition.parts[0].cues}
    cells, index = [], 0
    while index < len(edition.bars):
        bar, bars = edition.bars[index], range(index, index + 1)
        width, weight = widths[index], float(not bar.is_pickup)
        if sign := signs.get(index):
            bars = range(index, index + sign.period) if sign.period else sign.bars
            width, weight = shorthand_width(replace(sign, bars=bars)), sign.period / 2 or 1
        elif cue := cued.get(index):
            width = max(width, BAR_LINE + 2.4 * len(cue.voice.events), text_width(cue.label))
        if not sign or sign.period:
            width = max(width, sum(symbols.get(other, 0) for other in bars))
        width += REPEAT_DOTS * (bar.opens_repeat + bool(edition.bars[bars[-1]].closes_repeat))
        width += SIGNATURE * edition.states_meter(index)
        if index:  # the first bar's are the line's own
            width += max(_key_and_clef_width(edition, part, index) for part in edition.parts)
        is_sign = bool(sign and not sign.period) or index in cued
        cells.append(_Cell(bars, width, weight, is_sign))
        index = bars.stop
    return cells


def _key_and_clef_width(edition: Edition, part: PrintedPart, index: int) -> float:
    if part.is_tab_alone or not part.keys:
        return 0
    width = SIGNATURE * any(edition.states_clef(index, staff) for staff in part.staves)
    if edition.states_key(index, part):
        # A new key may first cancel the old one.
        printed = {key.fifths for key in part.keys[index - 1 : index + 1]}
        width += ACCIDENTAL_OF_KEY * sum(map(abs, printed))
    return width


def _forced_breaks(edition: Edition, cells: list[_Cell], *, is_tight: bool) -> set[int]:
    """Return the cells that begin a section and a line.

    Sections that are hardly more than a rest or a recall share a line. On a tight page, so does
    any section with one that is very short. One bar before the first mark never stands alone.
    """
    place = {cell.bars.start: number for number, cell in enumerate(cells)}
    place[len(edition.bars)] = len(cells)
    forced, last_is_short, is_lead_in = set(), False, False
    for span in section_spans(edition.bars):
        own = cells[place[span.start] : place[span.stop]]
        written = sum(not cell.is_sign for cell in own)
        is_short = written <= 2 if is_tight else written <= 1 and written < len(own)
        shares = (is_short or last_is_short) if is_tight else (is_short and last_is_short)
        if not shares and not is_lead_in and not edition.bars[span.start - 1].is_pickup:
            forced.add(place[span.start])
        last_is_short = is_short
        is_lead_in = len(own) == 1 and not edition.bars[span.start].mark
    return forced


def _entry_costs(edition: Edition, cells: list[_Cell]) -> list[float]:
    """Return how awkward it is to begin a line with each cell."""
    costs, origin, in_repeat = [], 1, False
    for cell in cells:
        bar = edition.bars[cell.bars.start]
        origin = bar.number if bar.mark else origin
        offset = bar.number - origin
        cost = (
            0
            if bar.opens_repeat
            else OFF_THE_PHRASE * (bool(offset % PHRASE_BARS) + offset % 2) / 2
        )
        costs.append(cost + INSIDE_A_REPEAT * (in_repeat + bool(bar.ending)))
        in_repeat = (in_repeat or bar.opens_repeat) and not edition.bars[
            cell.bars[-1]
        ].closes_repeat
    return costs
