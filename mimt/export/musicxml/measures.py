"""A part's bars: the voices of each staff, with its cues and slashes."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from xml.etree.ElementTree import Element

from mimt.export.musicxml.attributes import attributes_of
from mimt.export.musicxml.elements import add, add_direction, add_words, divisions_of
from mimt.export.musicxml.form import add_closing_line, add_headings, add_opening_line
from mimt.export.musicxml.marks import InLine, lines_of
from mimt.export.musicxml.notes import Seat, add_bar_rest, add_voice
from mimt.export.musicxml.slashes import with_slash_heads
from mimt.notation.editions.edition import (
    ChordSymbol,
    Cue,
    Diagram,
    Edition,
    Lyric,
    PrintedBar,
    PrintedPart,
)
from mimt.notation.score import Measure

_VOICES_PER_STAFF = 4


def add_measures(element: Element, part: PrintedPart, edition: Edition, *, is_top: bool) -> None:
    part = with_slash_heads(part)
    chords, lyrics = _chords_by_bar(part), defaultdict[int, list[Lyric]](list)
    for lyric in part.lyrics:
        lyrics[lyric.bar].append(lyric)
    cues = {cue.bar: cue for cue in part.cues}
    lines = [lines_of(staff, edition.bars) for staff in part.staves]
    # Lines were broken for LilyPond's spacing, and for recalled bars that take no room.
    keeps_lines = edition.kind != "band" and all(sign.kind != "recall" for sign in part.shorthand)
    room = max(_VOICES_PER_STAFF, *(len(staff.measures[0].voices) for staff in part.staves))
    for index, bar in enumerate(edition.bars):
        measure = add(element, "measure", number=str(bar.number))
        if bar.is_pickup:
            measure.set("implicit", "yes")
        opens_section = bar.mark and not edition.bars[index - 1].is_pickup
        if index and (opens_section or (bar.starts_line and keeps_lines)):
            add(measure, "print").set("new-system", "yes")
        add_opening_line(measure, bar, is_top=is_top)
        if len(attributes := attributes_of(part, edition, index)):
            measure.append(attributes)
        if is_top:
            add_headings(measure, bar)
        remarks = dict.fromkeys(filter(None, (part.remark, *(edition.remarks if is_top else ()))))
        if remarks and index == 0:
            add_words(add_direction(measure, "above"), "; ".join(remarks))
        for number, staff in enumerate(part.staves, start=1):
            if number > 1:
                _back_up(measure, bar)
            ottava = staff.measures[index].ottava
            if ottava and ottava != _ottava_at(staff.measures, index - 1):
                _add_ottava(measure, "down" if ottava > 0 else "up", number)
            seat = Seat(element.get("id", ""), part, number, room * (number - 1) + 1)
            if number == 1:
                slashes = part.slashes[index] if part.slashes else None
                seat = replace(seat, chords=chords[index], lyrics=lyrics[index], slashes=slashes)
            _add_staff(measure, staff.measures[index], lines[number - 1][index], bar, seat)
            if number == 1 and index in cues:
                _add_cue(measure, cues[index], bar, seat)
            if ottava and ottava != _ottava_at(staff.measures, index + 1):
                _add_ottava(measure, "stop", number)
        add_closing_line(measure, bar, is_top=is_top)


def _chords_by_bar(part: PrintedPart) -> dict[int, list[tuple[ChordSymbol, Diagram | None]]]:
    """MusicXML has no list of grips under the title, so each stands at its chord's first use."""
    unshown: dict[object, Diagram] = {
        (each.root, each.quality, each.bass): each for each in part.diagrams
    }
    chords = defaultdict(list)
    for symbol in part.symbols:
        chord = (symbol.root, symbol.quality, symbol.bass)
        chords[symbol.bar].append((symbol, unshown.pop(chord, None)))
    return chords


def _add_staff(
    measure: Element, music: Measure, lines: Sequence[Sequence[InLine]], bar: PrintedBar, seat: Seat
) -> None:
    if music.is_empty:
        add_bar_rest(measure, bar, seat)
    sounding = [index for index, voice in enumerate(music.voices) if voice.events]
    for place, index in enumerate(sounding):
        own = replace(seat, voice=seat.voice + index, stems=music.voices[index].stems)
        if place:
            _back_up(measure, bar)
            own = replace(own, chords=(), lyrics=())
        add_voice(measure, lines[index], own)


def _add_cue(measure: Element, cue: Cue, bar: PrintedBar, seat: Seat) -> None:
    """Only a staff of pitches has a place for another player's notes."""
    if cue.has_pitches and not seat.is_tab:
        _back_up(measure, bar)
        add_words(add_direction(measure, "above"), cue.label, "italic")
        plain = [InLine(None, replace(event, dynamic=None), None) for event in cue.voice.events]
        add_voice(measure, plain, Seat(seat.part_id, seat.part, 1, 2, stems="down", is_cue=True))


def _back_up(measure: Element, bar: PrintedBar) -> None:
    add(add(measure, "backup"), "duration", divisions_of(bar.length))


def _ottava_at(measures: tuple[Measure, ...], index: int) -> int:
    return measures[index].ottava if 0 <= index < len(measures) else 0


def _add_ottava(measure: Element, kind: str, staff: int) -> None:
    sign = add_direction(measure, "below" if kind == "up" else "above", staff)
    add(sign, "octave-shift", type=kind, size="8", number=str(staff))
