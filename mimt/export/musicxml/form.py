"""What the whole band reads: bar lines, repeat signs, endings, rehearsal marks and tempos."""

from xml.etree.ElementTree import Element

from mimt.export.musicxml.elements import add, add_direction, add_words, note_type
from mimt.export.text import printable
from mimt.notation.editions.edition import Ending, PrintedBar
from mimt.notation.score import TempoMark

_BAR_LINES = {"double": "light-light", "final": "light-heavy"}


def add_opening_line(measure: Element, bar: PrintedBar, *, is_top: bool) -> None:
    opens_ending = bar.ending and bar.ending.is_first_bar
    if bar.opens_repeat or opens_ending:
        line = add(measure, "barline", location="left")
        if bar.opens_repeat:
            add(line, "bar-style", "heavy-light")
        if bar.ending and opens_ending:
            _add_ending(line, bar.ending, "start", is_shown=is_top)
        if bar.opens_repeat:
            add(line, "repeat", direction="forward")


def add_closing_line(measure: Element, bar: PrintedBar, *, is_top: bool) -> None:
    if bar.closes_repeat > 2 and not bar.ending and is_top:  # MuseScore and Verovio print no count
        sign = add_direction(measure, "above")
        add_words(sign, f"{bar.closes_repeat}×", "bold")
        sign[0].set("halign", "right")
    line = Element("barline", location="right")
    if style := "light-heavy" if bar.closes_repeat else _BAR_LINES.get(bar.closing_line):
        add(line, "bar-style", style)
    if bar.ending and bar.ending.is_last_bar:
        _add_ending(
            line, bar.ending, "stop" if bar.closes_repeat else "discontinue", is_shown=is_top
        )
    if bar.closes_repeat:
        add(line, "repeat", direction="backward", times=str(bar.closes_repeat))
    if len(line):
        measure.append(line)


def _add_ending(line: Element, ending: Ending, kind: str, *, is_shown: bool) -> None:
    passes = ", ".join(map(str, ending.passes))
    bracket = add(
        line, "ending", f"{passes}." if kind == "start" else None, number=passes, type=kind
    )
    if not is_shown:
        bracket.set("print-object", "no")


def add_headings(measure: Element, bar: PrintedBar) -> None:
    if bar.mark:
        add(add_direction(measure, "above"), "rehearsal", printable(bar.mark.text))
        if bar.mark.name:
            add_words(add_direction(measure, "above"), bar.mark.name, "bold")
    if bar.tempo:
        _add_tempo(measure, bar.tempo)
    for instruction in bar.instructions:
        add_words(add_direction(measure, "above", 1, instruction.onset), instruction.word, "italic")


def _add_tempo(measure: Element, mark: TempoMark) -> None:
    direction = add(measure, "direction", placement="above")
    if mark.words:
        add(add(direction, "direction-type"), "words", f"{mark.words} ").set("font-weight", "bold")
    metronome = add(add(direction, "direction-type"), "metronome")
    name, is_dotted = note_type(mark.beat)
    add(metronome, "beat-unit", name)
    if is_dotted:
        add(metronome, "beat-unit-dot")
    add(metronome, "per-minute", mark.per_minute)
    add(direction, "sound", tempo=f"{float(4 * mark.beat * mark.per_minute):g}")
