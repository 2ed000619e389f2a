"""Cut a score into sheets of a few lines, so that an edit engraves only what is on the screen."""

from dataclasses import dataclass, replace
from itertools import pairwise

from mimt.notation.score import Score, ScorePart

# Widths are in Verovio's units, of which a staff space has 18.
_NOTE_WIDTH, _BAR_PADDING, _MIN_BAR_WIDTH = 44, 50, 190
_ACCIDENTAL_WIDTH = 18
# Margins, clef and key; and the parts' names in a full score.
_LINE_OPENING, _NAMES_WIDTH = 170, 130
# About half a screen.
_STAVES_PER_SHEET = 4


@dataclass(frozen=True)
class Sheet:
    """Lines of cells. A cell is a range of bar indices: one bar, or a rest of several."""

    lines: tuple[tuple[range, ...], ...]
    before: range | None
    after: range | None

    @property
    def cells(self) -> list[range]:
        return [cell for line in self.lines for cell in line]


def cut_into_sheets(score: Score, width: int) -> list[Sheet]:
    room = width - _LINE_OPENING - _NAMES_WIDTH * (len(score.parts) > 1)
    lines: list[list[range]] = []
    left = 0
    for cell in _cells(score):
        needed = _bar_width(score, cell.start)
        if not lines or needed > left:
            lines.append([])
            left = room
        lines[-1].append(cell)
        left -= needed
    step = max(1, _STAVES_PER_SHEET // sum(len(part.staves) for part in score.parts))
    return [
        Sheet(
            tuple(map(tuple, lines[first:stop])),
            before=lines[first - 1][-1] if first else None,
            after=lines[stop][0] if stop < len(lines) else None,
        )
        for first, stop in pairwise([*range(0, len(lines), step), len(lines)])
    ]


def _cells(score: Score) -> list[range]:
    rests = score.parts[0].long_rests if len(score.parts) == 1 else ()
    inside = {index for rest in rests for index in rest[1:]}
    starts = [index for index in range(len(score.bars) + 1) if index not in inside]
    return [range(start, stop) for start, stop in pairwise(starts)]


def _bar_width(score: Score, index: int) -> int:
    measures = (staff.measures[index] for part in score.parts for staff in part.staves)
    events = [event for bar in measures for voice in bar.voices for event in voice.events]
    # Fractions are slow to hash.
    onsets = {event.onset.as_integer_ratio() for event in events}
    altered = {e.onset.as_integer_ratio() for e in events if any(h.accidental for h in e.heads)}
    needed = _BAR_PADDING + _NOTE_WIDTH * len(onsets) + _ACCIDENTAL_WIDTH * len(altered)
    return max(needed, _MIN_BAR_WIDTH)


def excerpt(score: Score, sheet: Sheet) -> Score:
    """Return the sheet's bars and one cell on each side, which its ties and signatures need."""
    start, stop = (sheet.before or sheet.cells[0]).start, (sheet.after or sheet.cells[-1]).stop

    def cut(part: ScorePart) -> ScorePart:
        rests = (rest for rest in part.long_rests if start <= rest.start < stop)
        return replace(
            part,
            staves=tuple(replace(s, measures=s.measures[start:stop]) for s in part.staves),
            keys=part.keys[start:stop],
            chords=tuple(replace(c, bar=c.bar - start) for c in part.chords if c.bar < stop),
            long_rests=tuple(range(rest.start - start, rest.stop - start) for rest in rests),
            repeats=(),  # on the screen every note shows, to be followed and clicked
        )

    bars, keys = score.bars[start:stop], score.keys[start:stop]
    return replace(score, bars=bars, keys=keys, parts=tuple(map(cut, score.parts)))
