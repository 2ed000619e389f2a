"""The least room in which a bar is still easy to read, in staff spaces."""

import unicodedata
from collections import defaultdict
from itertools import pairwise

from mimt.notation.editions.edition import ChordSymbol, Edition, PrintedPart, Shorthand
from mimt.notation.score import Event

BAR_LINE, EMPTY_BAR, REPEAT_SIGN, LONG_REST = 2.0, 8.0, 8.0, 13.0
# A column of sixteenths takes the first; longer notes take more, by this power of their length.
SIXTEENTH, GROWTH = 2.0, 0.33
ONE_DIGIT, TWO_DIGITS = 1.85, 2.9
ACCIDENTAL, DOT, FLAG, SECOND, GRACE, BEND = 1.2, 0.6, 0.6, 1.1, 2.2, 2.0
LETTER, BETWEEN_SYLLABLES, STANZA = 1.15, 1.2, 3.0


def bar_widths(edition: Edition) -> list[float]:
    """Return each bar's width with its notes written out."""
    # For each bar and onset: the room needed before the column, and from it to the next.
    columns: list[dict[float, tuple[float, float]]] = [{} for _ in edition.bars]
    for part in edition.parts:
        for staff in part.staves:
            for index, (bar, measure) in enumerate(zip(columns, staff.measures, strict=True)):
                is_slashed = bool(part.slashes and part.slashes[index])
                for event in (event for voice in measure.voices for event in voice.events):
                    before, after = bar.get(onset := float(event.onset), (0.0, 0.0))
                    own = (0.0, 2.6) if is_slashed else _room(event, is_tab=bool(staff.tuning))
                    bar[onset] = max(before, own[0]), max(after, own[1])
    texts: list[dict[float, float]] = [{} for _ in edition.bars]
    for lyric in (lyric for part in edition.parts for lyric in part.lyrics):
        width = text_width(lyric.text) + BETWEEN_SYLLABLES + STANZA * bool(lyric.stanza)
        onset = float(lyric.onset)
        texts[lyric.bar][onset] = max(width, texts[lyric.bar].get(onset, 0))

    widths = []
    for printed, bar, words in zip(edition.bars, columns, texts, strict=True):
        width = BAR_LINE
        for onset, following in pairwise([*sorted(bar), float(printed.length)]):
            before, after = bar[onset]
            by_length = (SIXTEENTH - 0.25) * (16 * (following - onset)) ** GROWTH
            width += max(before + max(after, by_length), words.get(onset, 0))
        widths.append(max(width, EMPTY_BAR))
    return widths


def _room(event: Event, *, is_tab: bool) -> tuple[float, float]:
    heads = event.heads
    before = GRACE * len(event.graces) + ACCIDENTAL * ("rolled" in event.signs)
    after = DOT * (event.value.numerator == 3) + FLAG * (not event.beam and event.value < 0.25)
    after += ACCIDENTAL * any(head.ghost or head.leads_on for head in heads)
    if is_tab:
        digits = TWO_DIGITS if any(h.fret and h.fret.fret > 9 for h in heads) else ONE_DIGIT
        return before, after + digits + BEND * any(head.bend for head in heads)
    before += ACCIDENTAL * min(2, sum(head.accidental for head in heads))
    after += SECOND * any(b.pitch.height - a.pitch.height == 1 for a, b in pairwise(heads))
    return before, after + SIXTEENTH


def symbol_widths(part: PrintedPart) -> dict[int, float]:
    """Return the room that the chord symbols need, in the bars that have any."""
    widths: dict[int, float] = defaultdict(float)
    for symbol in part.symbols:
        widths[symbol.bar] += _symbol_width(symbol)
    return widths


def _symbol_width(symbol: ChordSymbol) -> float:
    if not symbol.root:
        return 6.5
    suffix = 0 if symbol.quality == "maj" else 2.2 if symbol.quality in ("min", "5", "7") else 4.5
    return 3.2 + 1.2 * bool(symbol.root.alter) + suffix + 3.6 * bool(symbol.bass)


def shorthand_width(sign: Shorthand) -> float:
    if sign.period:
        return REPEAT_SIGN * len(sign.bars)
    if sign.kind == "rest":
        return LONG_REST
    return max(LONG_REST, text_width(sign.text) + 7, text_width(sign.length_text) + 4)


def text_width(text: str) -> float:
    return LETTER * sum(1 + (unicodedata.east_asian_width(letter) in "WF") for letter in text)
