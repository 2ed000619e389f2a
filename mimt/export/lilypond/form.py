"""What all staves share: the repeats that every context is wrapped in, and the conductor's line."""

from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from itertools import pairwise

import abjad

from mimt.export.lilypond.tokens import duration, quoted, skip
from mimt.notation.editions.edition import Edition, PrintedBar
from mimt.notation.editions.layout.pages import page_turns
from mimt.notation.score import TempoMark


def cells_of(edition: Edition) -> list[range]:
    """Return the bars one by one, but as one those that take the room of one."""
    signs = edition.parts[0].shorthand
    within = {index for sign in signs if not sign.period for index in sign.bars[1:]}
    starts = [index for index in range(len(edition.bars)) if index not in within]
    return [range(*ends) for ends in pairwise([*starts, len(edition.bars)])]


def length_of(edition: Edition, cell: range) -> Fraction:
    return edition.bars[cell.start].length * len(cell)


def spaced(
    texts: Mapping[Fraction, str], length: Fraction, lasting: Callable[[str, Fraction], str]
) -> str:
    """Return the texts at their onsets within a cell, each `lasting` up to the next."""
    onsets = sorted(texts)
    words = [skip(onsets[0] if onsets else length)] * (not onsets or onsets[0] > 0)
    words += [lasting(texts[start], end - start) for start, end in pairwise([*onsets, length])]
    return " ".join(words)


def context(kind: str, edition: Edition, texts: Mapping[int, str], mode: str = "") -> abjad.Context:
    """Return a context that has each text in its bar, a bar to a line, inside the repeats."""
    outer = abjad.Context(lilypond_type=kind)
    nesting: list[abjad.Container] = [outer]
    lines: list[str] = []

    def flush() -> None:
        if lines:
            run = abjad.Container()
            abjad.attach(abjad.LilyPondLiteral(list(lines), site="opening"), run)
            if mode:
                abjad.attach(abjad.LilyPondLiteral(rf"\{mode}", site="before"), run)
            nesting[-1].append(run)
            lines.clear()

    def enter(command: str | abjad.Repeat) -> None:
        flush()
        inner = abjad.Container()
        if isinstance(command, str):
            abjad.attach(abjad.LilyPondLiteral(command, site="before"), inner)
        else:
            abjad.attach(command, inner)
        nesting[-1].append(inner)
        nesting.append(inner)

    def leave(levels: int) -> None:
        flush()
        del nesting[max(1, len(nesting) - levels) :]

    for index, bar in enumerate(edition.bars):
        if bar.opens_repeat:
            closes = (later.closes_repeat for later in edition.bars[index:] if later.closes_repeat)
            enter(abjad.Repeat(repeat_count=next(closes, 2)))
        if bar.ending and bar.ending.is_first_bar:
            if bar.ending.passes[0] == 1:
                enter(r"\alternative")
            enter(rf"\volta {','.join(map(str, bar.ending.passes))}")
        if texts.get(index):
            lines.append(f"{texts[index]} % {bar.number}")
        if bar.ending and bar.ending.is_last_bar:
            leave(1 if bar.closes_repeat else 3)
        elif bar.closes_repeat:
            leave(1)
    flush()
    return outer


def conductor(edition: Edition) -> abjad.Context:
    """Return the signatures, marks, bar lines and line breaks, in a context that takes no room."""
    # LilyPond takes tablature with stems for lower than it is, and would crush the page.
    turns = page_turns(edition) if edition.parts[0].is_tab_alone else None
    texts = {}
    for cell in cells_of(edition):
        bar, last = edition.bars[cell.start], edition.bars[cell[-1]]
        words: dict[Fraction, str] = {}
        for instruction in bar.instructions:
            words[instruction.onset] = f"{words.get(instruction.onset, '')} {instruction.word}"
        marks = {at: rf"\textMark \markup \bold \italic {quoted(t)}" for at, t in words.items()}
        texts[cell.start] = " ".join(
            [
                *_opening(edition, cell.start, turns),
                spaced(marks, length_of(edition, cell), lambda text, by: f"{text} {skip(by)}"),
                *_closing(last),
            ]
        )
    return context("Devnull", edition, texts)


def _opening(edition: Edition, index: int, turns: list[int] | None) -> Iterator[str]:
    bar, last = edition.bars[index], edition.bars[index - 1] if index else None
    if last:
        yield r"\break" if bar.starts_line else r"\noBreak"
        if bar.starts_line and turns is not None:
            yield r"\pageBreak" if index in turns else r"\noPageBreak"
    elif bar.opens_repeat:
        yield r'\bar ".|:"'
    if edition.states_meter(index):
        yield rf"\time {bar.meter}"
    if bar.is_pickup:
        yield rf"\partial {duration(bar.length)}"
    elif bar.number != (last.number + 1 if last else 1):
        # The bars are counted as they are played, so the count jumps after a repeat.
        yield rf"\set Score.currentBarNumber = {bar.number}"
        yield r"\once \override Score.BarNumber.break-visibility = #end-of-line-invisible"
    if bar.mark:
        name = rf" \hspace #0.3 \smaller {quoted(bar.mark.name)}" * bool(bar.mark.name)
        yield rf"\mark \markup \bold \line {{ \box {quoted(bar.mark.text)}{name} }}"
    if bar.tempo:
        yield _tempo(bar.tempo)


def _closing(bar: PrintedBar) -> Iterator[str]:
    if bar.closes_repeat > 2 and not bar.ending:
        yield rf'\textEndMark \markup \bold "{bar.closes_repeat}×"'
    if not bar.closes_repeat and bar.closing_line != "single":
        yield r"\section" if bar.closing_line == "double" else r'\bar "|."'


def _tempo(mark: TempoMark) -> str:
    words = f"{quoted(mark.words)} " if mark.words else ""
    return rf"\tempo {words}{duration(mark.beat)} = {mark.per_minute}"
