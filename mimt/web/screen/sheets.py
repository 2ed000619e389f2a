"""Cut an edition into sheets of a few lines, so that an edit engraves only what is in sight."""

from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

from mimt.notation.editions import Edition

# Widths are in Verovio's units, of which a staff space has 18.
_NOTE_WIDTH, _BAR_PADDING, _MIN_BAR_WIDTH = 46, 50, 190
_ACCIDENTAL_WIDTH, _LETTER_WIDTH = 18, 21
# Margins, clef and key; and the parts' names in a full score.
_LINE_OPENING, _NAMES_WIDTH = 170, 130
# About half a screen.
_STAVES_PER_SHEET = 4
# Players count in fours, so a line takes two, four or eight bars where a few more would fit.
_PHRASE_BARS = 4


@dataclass(frozen=True)
class Sheet:
    """Lines of cells. A cell is a range of printed bars: one bar, or a sign for several."""

    lines: tuple[tuple[range, ...], ...]
    before: range | None
    after: range | None

    @property
    def cells(self) -> list[range]:
        return [cell for line in self.lines for cell in line]


def cut_into_sheets(edition: Edition, width: int, bars: range | None = None) -> list[Sheet]:
    """Cut the whole edition, or only some of its `bars`."""
    room = width - _LINE_OPENING - _NAMES_WIDTH * edition.names_staves
    letters: Counter[tuple[int, int]] = Counter()
    for lyric in (lyric for part in edition.parts for lyric in part.lyrics):
        letters[lyric.bar, lyric.verse] += len(lyric.text) + 1
    sung: Counter[int] = Counter()
    for (bar, _), count in letters.items():
        sung[bar] = max(sung[bar], _BAR_PADDING + _LETTER_WIDTH * count)
    cells, opening = _cells(edition), None
    if bars:
        opening = next((cell for cell in reversed(cells) if cell.stop <= bars.start), None)
        cells = [cell for cell in cells if cell.stop > bars.start and cell.start < bars.stop]
    widths = [max(_bar_width(edition, cell.start), sung[cell.start]) for cell in cells]
    lines: list[tuple[range, ...]] = []
    start = 0
    while start < len(cells):
        stop = _end_of_line(edition, cells, widths, start, room)
        lines.append(tuple(cells[start:stop]))
        start = stop
    step = max(1, _STAVES_PER_SHEET // sum(len(part.staves) for part in edition.parts))
    return [
        Sheet(
            tuple(lines[first:stop]),
            before=lines[first - 1][-1] if first else opening,
            after=lines[stop][0] if stop < len(lines) else None,
        )
        for first, stop in pairwise([*range(0, len(lines), step), len(lines)])
    ]


def _end_of_line(
    edition: Edition, cells: list[range], widths: list[int], start: int, room: int
) -> int:
    """Each section begins a line, but for a pickup before it."""
    pickup = int(edition.bars[cells[start].start].is_pickup)
    stop = start + 1
    while stop < len(cells) and sum(widths[start : stop + 1]) <= room:
        if edition.bars[cells[stop].start].mark and stop > start + pickup:
            return stop
        stop += 1
    if stop == len(cells) or edition.bars[cells[stop].start].mark:
        return stop
    count = stop - start - pickup
    return stop - (count % _PHRASE_BARS if count > _PHRASE_BARS else int(count == 3))


def _cells(edition: Edition) -> list[range]:
    signs = edition.parts[0].shorthand if len(edition.parts) == 1 else ()
    inside = {index for sign in signs if sign.kind == "rest" for index in sign.bars[1:]}
    starts = [index for index in range(len(edition.bars) + 1) if index not in inside]
    return [range(start, stop) for start, stop in pairwise(starts)]


def _bar_width(edition: Edition, index: int) -> int:
    measures = (staff.measures[index] for part in edition.parts for staff in part.staves)
    events = [event for bar in measures for voice in bar.voices for event in voice.events]
    # Fractions are slow to hash.
    onsets = {event.onset.as_integer_ratio() for event in events}
    altered = {e.onset.as_integer_ratio() for e in events if any(h.accidental for h in e.heads)}
    needed = _BAR_PADDING + _NOTE_WIDTH * len(onsets) + _ACCIDENTAL_WIDTH * len(altered)
    return max(needed, _MIN_BAR_WIDTH)
