"""The order of the folding: sections that return, repeat signs, named figures, and bar signs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from mimt.notation.editions.additions.rehearsal import section_spans
from mimt.notation.editions.edition import Edition, Ending, Figure, PrintedBar, Shorthand
from mimt.notation.editions.excerpts import with_bars
from mimt.notation.editions.folding.likeness import (
    Likeness,
    is_joined_to_last,
    is_silent,
    likeness_of_bars,
    likeness_of_notes,
)
from mimt.notation.editions.folding.recalls import (
    MIN_RECALLED_BARS,
    RECALL,
    Return,
    named_figures,
    with_dynamic,
    without_detour,
)
from mimt.notation.editions.folding.repeats import Repeat, Room, find_repeats
from mimt.notation.editions.folding.signs import (
    long_rests,
    plain_stretches,
    repeat_signs,
    repeatable,
)
from mimt.notation.editions.layout.widths import REPEAT_SIGN, bar_widths


@dataclass(frozen=True)
class Folding:
    """What a kind of document may use. `shortest_repeat` is in bars, and 0 allows no repeats.

    A document that `shows_no_notes` cannot tell two sections apart, so it goes by their labels.
    """

    shortest_repeat: int = 0
    bar_signs: bool = False
    returns: bool = False
    figures: bool = False
    shows_no_notes: bool = False
    least_bar_width: float = 0


def fold(edition: Edition, folding: Folding, returns: Sequence[Return] = ()) -> Edition:
    """Return an unfolded edition folded. The sections in `returns` are recalled in any case."""
    if not folding.shortest_repeat:
        return _with_rests(edition, plain_stretches(edition))
    notes = [likeness_of_notes(part) for part in edition.parts]
    alike = likeness_of_bars(edition, notes)
    room = _room(edition, notes[0], folding)
    repeats, returns = _plan(edition, alike, room, folding, returns)
    folded, kept = _with_repeats(edition, repeats)
    recalls = [_recall(edition, folded.played, back) for back in returns]

    def free_stretches(cuts: Sequence[int] = ()) -> list[range]:
        ends = {
            *cuts,
            *(end for recall in recalls for end in (recall.bars.start, recall.bars.stop)),
        }
        recalled = {index for recall in recalls for index in recall.bars}
        return [bars for bars in plain_stretches(folded, ends) if bars.start not in recalled]

    figures: list[Figure] = []
    if folding.figures:
        printed = _room(folded, notes[0].of_bars(kept), folding, [room.written[i] for i in kept])
        figures, named = named_figures(
            folded.parts[0], alike.of_bars(kept), printed, free_stretches()
        )
        recalls = [*(without_detour(recall, figures, named) for recall in recalls), *named]
    stretches = free_stretches([end for f in figures for end in (f.bars.start, f.bars.stop)])
    parts = []
    for part, own in zip(folded.parts, notes, strict=True):
        signs = [with_dynamic(recall, part) for recall in recalls]
        # In a full score, only a drummer's bars are better read as signs.
        if folding.bar_signs and (len(edition.parts) == 1 or not part.keys):
            signs += repeat_signs(part, own.of_bars(kept), stretches)
        parts.append(replace(part, shorthand=tuple(signs), figures=tuple(figures)))
    return _with_rests(replace(folded, parts=tuple(parts)), stretches)


def _with_rests(edition: Edition, stretches: Sequence[range]) -> Edition:
    if len(edition.parts) > 1:
        return edition
    (part,) = edition.parts
    taken = {
        i for sign in part.shorthand for i in range(sign.bars.start - sign.period, sign.bars.stop)
    }
    cuts = {end for index in taken for end in (index, index + 1)} | {s.start for s in stretches}
    free = [bars for bars in plain_stretches(edition, cuts) if bars.start not in taken]
    signs = sorted([*part.shorthand, *long_rests(part, free)], key=lambda sign: sign.bars.start)
    return replace(edition, parts=(replace(part, shorthand=tuple(signs)),))


def _room(
    edition: Edition, notes: Likeness, folding: Folding, widths: Sequence[float] = ()
) -> Room:
    written = [max(width, folding.least_bar_width) for width in widths or bar_widths(edition)]
    if len(edition.parts) > 1:
        return Room(written, written)
    (part,), shown = edition.parts, list(written)
    allowed = repeatable(part)
    with_chords = {symbol.bar for symbol in part.symbols if symbol.root}
    for stretch in plain_stretches(edition):
        for last, this in pairwise(stretch):
            if is_silent(part, last) and is_silent(part, this) and this not in with_chords:
                shown[this] = 0
            elif folding.bar_signs and allowed[this] and notes.restates(this, last):
                shown[this] = REPEAT_SIGN
            elif folding.bar_signs and this - 3 in stretch and allowed[last] and allowed[this]:
                is_pair = notes.restates(last, last - 2) and notes.restates(this, this - 2)
                if is_pair and shown[last] == written[last]:
                    shown[last] = shown[this] = REPEAT_SIGN
    return Room(written, shown)


def _plan(
    edition: Edition, alike: Likeness, room: Room, folding: Folding, given: Sequence[Return]
) -> tuple[list[Repeat], list[Return]]:
    """Go through the sections: recall what of each is an earlier one, and fold the rest."""
    joined = [is_joined_to_last(edition, index) for index in range(len(edition.bars) + 1)]
    plain = {stretch.start: stretch for stretch in plain_stretches(edition)}
    stated = {back.bars.start: back for back in given}
    # A repeat that straddled the end of what is recalled would leave in doubt where to stop.
    cuts = {back.source + len(back.bars) for back in given}
    cuts |= {i for i, bar in enumerate(edition.bars) if bar.tempo or bar.number == 1}
    cuts |= {i + 1 for i, bar in enumerate(edition.bars) if bar.closing_line != "single"}
    repeats: list[Repeat] = []
    returns: list[Return] = []
    sources: list[tuple[str, range]] = []
    for section in section_spans(edition.bars):
        back = stated.get(section.start)
        mark = edition.bars[section.start].mark
        if not back and folding.returns and mark:
            own = [s for label, s in sources if label == mark.label or not folding.shows_no_notes]
            back = _longest_return(plain[section.start], own, alike, room, repeats)
        if back:
            returns.append(back)
        elif mark:
            sources.append((mark.label, section))
        start = back.bars.stop if back else section.start
        ends = sorted({start, section.stop, *(cut for cut in cuts if start < cut < section.stop)})
        for span in pairwise(ends):
            repeats += find_repeats(
                range(*span), alike, room, joined=joined, shortest=folding.shortest_repeat
            )
    return repeats, returns


def _longest_return(
    bars: range, sources: Sequence[range], alike: Likeness, room: Room, repeats: Sequence[Repeat]
) -> Return | None:
    """Return the bars that open as an earlier section does, up to a place outside its repeats."""
    best = None
    for source in sources:
        if alike.unmarked[source.start] != alike.unmarked[bars.start]:
            continue
        count, most = 1, min(len(bars), len(source))
        while count < most and alike.exact[bars[count]] == alike.exact[source[count]]:
            count += 1
        for repeat in repeats:
            if repeat.start < source.start + count < repeat.stop + bool(repeat.ending):
                count = repeat.start - source.start
        if count >= max(MIN_RECALLED_BARS, len(best.bars) + 1 if best else 0):
            best = Return(bars[:count], source.start)
    is_worth_it = best and sum(room.shown[best.bars.start : best.bars.stop]) > 2 * RECALL
    return best if is_worth_it else None


def _recall(edition: Edition, played: Sequence[int], back: Return) -> Shorthand:
    (section,) = (span for span in section_spans(edition.bars) if span.start == back.source)
    mark, count = edition.bars[back.source].mark, len(back.bars)
    text = f"as {mark.text if mark else ''}" + f", verse {back.verse + 1}" * bool(back.verse)
    first = played[back.bars.start]
    source = range(played[back.source], max(played[back.source : back.source + count]) + 1)
    bars = range(first, first + count)
    return Shorthand("recall", bars, text, source, stops_early=count < len(section))


def _with_repeats(edition: Edition, repeats: Sequence[Repeat]) -> tuple[Edition, list[int]]:
    """Return the edition without the later passes of its repeats, and the bars that it keeps."""
    bars: list[PrintedBar] = list(edition.bars)
    read_from = list(range(len(bars)))
    for repeat in repeats:
        stop = repeat.start + repeat.period
        for index in range(stop, repeat.stop):
            read_from[index] = read_from[index - repeat.period]
        bars[repeat.start] = replace(bars[repeat.start], opens_repeat=True)
        closing = "single" if repeat.ending else bars[repeat.stop - 1].closing_line
        bars[stop - 1] = replace(bars[stop - 1], closes_repeat=repeat.times, closing_line=closing)
        first_ending = range(stop - repeat.ending, stop)
        for index in first_ending:
            passes = tuple(range(1, repeat.times))
            ending = Ending(passes, index == first_ending[0], index == first_ending[-1])
            bars[index] = replace(bars[index], ending=ending)
        if repeat.ending:
            bars[repeat.stop] = replace(
                bars[repeat.stop], ending=Ending((repeat.times,), True, True)
            )
    kept = sorted(set(read_from))
    place = {index: printed for printed, index in enumerate(kept)}
    folded = with_bars(replace(edition, bars=tuple(bars)), kept)
    return replace(folded, played=tuple(place[index] for index in read_from)), kept
