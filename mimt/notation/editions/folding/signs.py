"""Multi-bar rests, and the signs that repeat one bar or two."""

from collections.abc import Collection, Iterator, Sequence
from itertools import groupby, pairwise

from mimt.notation.editions.edition import Edition, PrintedPart, Shorthand
from mimt.notation.editions.folding.likeness import Likeness, is_silent

# A groove is written out again after this many bars of signs, so that it stays in sight.
MAX_SIGN_BARS = 15


def plain_stretches(edition: Edition, cuts: Collection[int] = ()) -> list[range]:
    """Return the runs of bars that hold nothing to notice, which one sign may stand for."""
    bars, starts = edition.bars, [0]
    for index, (last, this) in enumerate(pairwise(bars), start=1):
        ends = last.closing_line != "single" or last.closes_repeat or last.is_pickup
        begins = this.mark or this.tempo or this.opens_repeat or this.ending != last.ending
        changes = this.meter != last.meter or any(
            part.keys[index - 1 : index] != part.keys[index : index + 1] for part in edition.parts
        )
        stands_alone = any(
            bar.fermata or any(i.onset for i in bar.instructions) for bar in (last, this)
        )
        if ends or begins or changes or stands_alone or this.instructions or index in cuts:
            starts.append(index)
    return [range(*ends) for ends in pairwise([*starts, len(bars)])]


def long_rests(part: PrintedPart, stretches: Sequence[range]) -> Iterator[Shorthand]:
    """Yield the runs of two or more bars in which the player has nothing to play or to follow."""
    with_chords = {symbol.bar for symbol in part.symbols if symbol.root}

    def resting_clefs(index: int) -> tuple[str, ...]:
        rests = is_silent(part, index) and index not in with_chords
        return tuple(staff.measures[index].clef for staff in part.staves if rests)

    for stretch in stretches:
        for clefs, run in groupby(stretch, key=resting_clefs):
            if clefs and len(bars := list(run)) > 1:
                yield Shorthand("rest", range(bars[0], bars[-1] + 1))


def repeatable(part: PrintedPart) -> list[bool]:
    """Return for each bar whether a repeat sign is easier to read than its notes."""
    with_words = {lyric.bar for lyric in part.lyrics}
    return [
        index not in with_words
        and sum(bool(e.heads) for m in measures for voice in m.voices for e in voice.events) > 1
        for index, measures in enumerate(zip(*(s.measures for s in part.staves), strict=True))
    ]


def repeat_signs(
    part: PrintedPart, notes: Likeness, stretches: Sequence[range]
) -> Iterator[Shorthand]:
    """Yield the runs of signs, each of which follows bars that are written out."""
    allowed = repeatable(part)
    with_words = {lyric.bar for lyric in part.lyrics}

    def run_after(source: int, period: int, stop: int) -> range:
        first = end = source + period
        if any(allowed[source:first]) and with_words.isdisjoint(range(source, first)):
            while end < min(stop, first + MAX_SIGN_BARS) and end not in with_words:
                is_start = end == first and notes.restates(end, source)
                if not is_start and notes.exact[end] != notes.exact[end - period]:
                    break
                end += 1
        return range(first, end - (end - first) % period)

    for stretch in stretches:
        index = stretch.start
        while index < stretch.stop:
            if run := run_after(index, 1, stretch.stop):
                yield Shorthand("one-bar", run)
            elif run := run_after(index, 2, stretch.stop):
                yield Shorthand("two-bar", run)
            index = run.stop if run else index + 1
