"""A score as MusicXML 3.1: the document, its parts and what stands at the start of each bar."""

from collections import defaultdict
from xml.etree.ElementTree import Element, tostring

from mimt.export.musicxml.notes import (
    add,
    add_bar_rest,
    add_direction,
    add_harmony,
    add_voice,
    divisions_of,
    note_type,
)
from mimt.export.text import printable
from mimt.music.transcription import Transcription
from mimt.notation.editions import EditionOptions, band_edition
from mimt.notation.editions.edition import ChordSymbol, Edition, PrintedPart
from mimt.notation.score import Bar, Measure, Score, TempoMark, Tuning
from mimt.notation.spelling import fifths_of_interval

_PROLOGUE = (
    '<?xml version="1.0" encoding="UTF-8"?>\n'
    '<!DOCTYPE score-partwise PUBLIC "-//Recordare//DTD MusicXML 3.1 Partwise//EN" '
    '"http://www.musicxml.org/dtds/partwise.dtd">\n'
)
# Sign, line and octave.
_CLEFS = {
    "treble": ("G", 2, 0), "treble_8": ("G", 2, -1), "alto": ("C", 3, 0), "tenor": ("C", 4, 0),
    "bass": ("F", 4, 0), "bass_8": ("F", 4, -1), "percussion": ("percussion", 2, 0),
}  # fmt: skip
_BAR_LINES = {"double": "light-light", "final": "light-heavy"}
# In tenths of a staff space, with a staff 7 mm high.
_PAGES = {"a4": (1697, 1200), "letter": (1597, 1234)}
_PITCHED_CHANNELS = [channel for channel in range(1, 17) if channel != 10]
_VOICES_PER_STAFF = 4


def to_musicxml(edition: Edition | Score) -> str:
    if isinstance(edition, Score):
        edition = band_edition(edition, Transcription(parts=()), EditionOptions())
    root = Element("score-partwise", version="3.1")
    if title := printable(edition.title):
        add(add(root, "work"), "work-title", title)
    encoding = add(add(root, "identification"), "encoding")
    add(encoding, "software", "mimt")
    for stated in ("accidental", "beam"):
        add(encoding, "supports", element=stated, type="yes")
    defaults = add(root, "defaults")
    _add_all(add(defaults, "scaling"), {"millimeters": 7, "tenths": 40})
    height, width = _PAGES[edition.paper]
    _add_all(add(defaults, "page-layout"), {"page-height": height, "page-width": width})

    part_list = add(root, "part-list")
    for index, part in enumerate(edition.parts):
        _describe(add(part_list, "score-part", id=f"P{index + 1}"), part, index)
        _add_measures(add(root, "part", id=f"P{index + 1}"), part, edition, is_top=index == 0)
    for element in root.iter():
        if element is root or element.tag in ("part", "measure", "part-list"):
            element.text = "\n"
            for child in element:
                child.tail = "\n"
    return f"{_PROLOGUE}{tostring(root, encoding='unicode')}\n"


def _add_all(parent: Element, children: dict[str, object]) -> None:
    for tag, text in children.items():
        add(parent, tag, text)


def _describe(entry: Element, part: PrintedPart, index: int) -> None:
    add(entry, "part-name", printable(part.label))
    add(entry, "part-abbreviation", printable(part.short_label))
    sounds = {f"{entry.get('id')}-I{drum.midi + 1}": drum for drum in part.staves[0].drums}
    names = {identifier: drum.name for identifier, drum in sounds.items()}
    own_name = {f"{entry.get('id')}-I1": part.instrument.name.replace("-", " ").title()}
    for identifier, name in (names or own_name).items():
        add(add(entry, "score-instrument", id=identifier), "instrument-name", name)
    for identifier, drum in sounds.items():
        settings = {"midi-channel": 10, "midi-program": 1, "midi-unpitched": drum.midi + 1}
        _add_all(add(entry, "midi-instrument", id=identifier), dict(settings))
    if not sounds:
        midi = add(entry, "midi-instrument", id=f"{entry.get('id')}-I1")
        add(midi, "midi-channel", _PITCHED_CHANNELS[index % len(_PITCHED_CHANNELS)])
        add(midi, "midi-program", part.instrument.program + 1)


def _add_measures(element: Element, part: PrintedPart, edition: Edition, *, is_top: bool) -> None:
    chords: dict[int, list[ChordSymbol]] = defaultdict(list)
    for symbol in part.symbols:
        chords[symbol.bar].append(symbol)
    for index, bar in enumerate(edition.bars):
        measure = add(element, "measure", number=str(bar.number))
        if bar.is_pickup:
            measure.set("implicit", "yes")
        if len(attributes := _attributes(part, edition, index)):
            measure.append(attributes)
        if bar.tempo and is_top:
            _add_tempo(measure, bar.tempo)
        if part.remark and index == 0:
            add(add_direction(measure, "above"), "words", part.remark)
        for number, staff in enumerate(part.staves, start=1):
            if number > 1:
                add(add(measure, "backup"), "duration", divisions_of(bar.length))
            ottava = staff.measures[index].ottava
            if ottava and ottava != _ottava_at(staff.measures, index - 1):
                _add_ottava(measure, "down" if ottava > 0 else "up", number)
            symbols = chords[index] if number == 1 else []
            _add_staff(measure, staff.measures[index], bar, symbols, number, element.get("id", ""))
            if ottava and ottava != _ottava_at(staff.measures, index + 1):
                _add_ottava(measure, "stop", number)
        _add_bar_line(measure, bar)


def _add_staff(
    measure: Element, music: Measure, bar: Bar, symbols: list[ChordSymbol], staff: int, part_id: str
) -> None:
    first_voice = _VOICES_PER_STAFF * (staff - 1) + 1
    if music.is_empty:
        for symbol in symbols:
            add_harmony(measure, symbol, symbol.onset)
        add_bar_rest(measure, bar, first_voice, staff)
    voices = [item for item in enumerate(music.voices, start=first_voice) if item[1].events]
    for place, (number, voice) in enumerate(voices):
        if place:
            add(add(measure, "backup"), "duration", divisions_of(bar.length))
        own = [] if place else symbols
        add_voice(measure, voice, own, number=number, staff=staff, part_id=part_id)


def _ottava_at(measures: tuple[Measure, ...], index: int) -> int:
    return measures[index].ottava if 0 <= index < len(measures) else 0


def _add_ottava(measure: Element, kind: str, staff: int) -> None:
    sign = add_direction(measure, "below" if kind == "up" else "above", staff)
    add(sign, "octave-shift", type=kind, size="8", number=str(staff))


def _add_bar_line(measure: Element, bar: Bar) -> None:
    if bar.closing_line in _BAR_LINES:
        add(add(measure, "barline", location="right"), "bar-style", _BAR_LINES[bar.closing_line])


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


def _attributes(part: PrintedPart, edition: Edition, index: int) -> Element:
    attributes, is_first = Element("attributes"), index == 0
    if is_first:
        add(attributes, "divisions", divisions_of(1) // 4)
    if part.keys and (is_first or part.keys[index].fifths != part.keys[index - 1].fifths):
        key = part.keys[index]
        _add_all(add(attributes, "key"), {"fifths": key.fifths, "mode": key.mode})
    meter = edition.bars[index].meter
    if is_first or meter != edition.bars[index - 1].meter:
        _add_all(
            add(attributes, "time"), {"beats": meter.numerator, "beat-type": meter.denominator}
        )
    if is_first and len(part.staves) > 1:
        add(attributes, "staves", len(part.staves))
        add(attributes, "part-symbol", "bracket" if part.staves[-1].tuning else "brace")
    for number, staff in enumerate(part.staves, start=1):
        if is_first or staff.measures[index].clef != staff.measures[index - 1].clef:
            sign, line, octave = (
                ("TAB", 5, 0) if staff.tuning else _CLEFS[staff.measures[index].clef]
            )
            clef = add(attributes, "clef", number=str(number))
            _add_all(clef, {"sign": sign, "line": line})
            if octave:
                add(clef, "clef-octave-change", octave)
    if is_first and (tuning := part.staves[-1].tuning):
        _describe_strings(add(attributes, "staff-details", number=str(len(part.staves))), tuning)
    if is_first and (semitones := -part.instrument.transposition):
        _describe_transposition(add(attributes, "transpose"), semitones)
    _add_shorthand(attributes, part, index)
    return attributes


def _describe_strings(details: Element, tuning: Tuning) -> None:
    add(details, "staff-lines", len(tuning.strings))
    for line, string in enumerate(tuning.strings, start=1):
        entry = add(details, "staff-tuning", line=str(line))
        add(entry, "tuning-step", string.step)
        if string.alter:
            add(entry, "tuning-alter", string.alter)
        add(entry, "tuning-octave", string.octave)
    if tuning.capo:
        add(details, "capo", tuning.capo)


def _describe_transposition(transpose: Element, semitones: int) -> None:
    octaves = int(semitones / 12)
    chromatic = semitones - 12 * octaves
    fifths = fifths_of_interval(chromatic)
    diatonic = 4 * fifths + 7 * ((chromatic - 7 * fifths) // 12)
    _add_all(transpose, {"diatonic": diatonic, "chromatic": chromatic})
    if octaves:
        add(transpose, "octave-change", octaves)


def _add_shorthand(attributes: Element, part: PrintedPart, index: int) -> None:
    for run in (sign.bars for sign in part.shorthand if sign.kind == "one-bar"):
        if index == run.start:
            add(add(attributes, "measure-style"), "measure-repeat", 1, type="start")
        elif index == run.stop:
            add(add(attributes, "measure-style"), "measure-repeat", type="stop")
    for run in (sign.bars for sign in part.shorthand if sign.kind == "rest"):
        if index == run.start:
            add(add(attributes, "measure-style"), "multiple-rest", len(run))
