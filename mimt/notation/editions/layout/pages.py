"""Choose the roomiest setting in which an edition keeps to its pages. Heights are staff spaces."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise

from mimt.notation.editions.edition import Edition, PrintedPart
from mimt.notation.editions.layout.lines import page_spaces, with_lines
from mimt.notation.editions.layout.widths import bar_widths

# A staff's height in points and the bars of a line, from the roomiest to the tightest.
Setting = tuple[float, int]

# Two pages lie open on a stand, from where notes of under 17 points are hard to read. Tablature has
# wider lines, and can go further.
PART_PAGES, PART_SETTINGS = 2, ((19, 4), (18, 4), (18, 8), (17, 8))
TAB_SETTINGS = (*PART_SETTINGS, (16, 8), (15, 8))
ROOMY_CHART, TIGHT_CHART = ((19, 4), (17, 4), (17, 8), (15, 8)), ((15, 8), (13, 8), (13, 12))

TITLE, RUNNING_HEAD, DIAGRAMS, LEGEND, BETWEEN_LINES = 12.0, 4.0, 14.0, 10.0, 2.0
STAFF, DRUM_STAFF, PER_STRING, TAB_STEMS = 9.5, 11.5, 1.35, 3.0
TECHNIQUE = 1.5
SYMBOLS, VERSE, MARK, CLEF_OVERHANG = 2.5, 2.8, 2.5, 2.0


def fitted(choices: Iterable[tuple[Edition, Sequence[Setting]]], pages: int) -> Edition:
    """Return the first edition and setting that fit, or else the first that comes nearest."""
    tried = []
    for edition, settings in choices:
        widths = bar_widths(edition)
        for points, bars_per_line in settings:
            broken = with_lines(replace(edition, staff_points=points), bars_per_line, widths)
            if (count := pages_of(broken)) <= pages:
                return broken
            tried.append((count, broken))
    return min(tried, key=lambda attempt: attempt[0])[1]


def pages_of(edition: Edition) -> int:
    """Return about how many pages the lines take."""
    return 1 + len(page_turns(edition))


def page_turns(edition: Edition) -> list[int]:
    """Return the bars that begin the later pages, or the end for a legend on a page of its own."""
    ends = [*(i for i, bar in enumerate(edition.bars) if bar.starts_line), len(edition.bars)]
    heights = [_line_height(edition, range(*line)) for line in pairwise(ends)]
    heights += [LEGEND] * any(part.legend for part in edition.parts)
    room = page_spaces(edition)[1]
    turns, used = [], TITLE + DIAGRAMS * any(part.diagrams for part in edition.parts)
    for start, height in zip(ends, heights, strict=False):
        if used + height > room:
            turns.append(start)
            used = RUNNING_HEAD
        used += height
    return turns


def _line_height(edition: Edition, line: range) -> float:
    bars = edition.bars[line.start : line.stop]
    has_signs = any(b.mark or b.ending or b.closes_repeat > 2 or b.instructions for b in bars)
    return BETWEEN_LINES + MARK * has_signs + sum(_height(part, line) for part in edition.parts)


def _height(part: PrintedPart, line: range) -> float:
    is_slashed = bool(part.slashes) and all(part.slashes[line.start : line.stop])
    height = 0.0
    for staff in part.staves:
        if not staff.tuning:
            height += (
                (STAFF - 2 * is_slashed - CLEF_OVERHANG * part.signatures_once)
                if part.keys
                else DRUM_STAFF
            )
        elif part.is_tab_alone or not is_slashed:
            height += PER_STRING * len(staff.tuning.strings) + 1 + TAB_STEMS * part.is_tab_alone
    if part.is_tab_alone:
        measures = part.staves[0].measures[line.start : line.stop]
        events = [event for measure in measures for v in measure.voices for event in v.events]
        height += TECHNIQUE * any(e.signs or any(h.bend for h in e.heads) for e in events)
        height += TECHNIQUE * any(event.dynamic or event.hairpin for event in events)
    height += SYMBOLS * any(symbol.bar in line for symbol in part.symbols) * (1 + bool(part.shapes))
    height += MARK * any(
        f.bars.start < line.stop and line.start < f.bars.stop for f in part.figures
    )
    return height + VERSE * len({lyric.verse for lyric in part.lyrics if lyric.bar in line})
