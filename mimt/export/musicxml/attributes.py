"""What stands at the start of a bar: signatures, clefs, tunings, and the style of its signs."""

from xml.etree.ElementTree import Element

from mimt.export.musicxml.elements import add, add_all, divisions_of
from mimt.notation.editions.edition import Edition, PrintedPart
from mimt.notation.score import Tuning
from mimt.notation.spelling import fifths_of_interval

# Sign, line and octave.
_CLEFS = {
    "treble": ("G", 2, 0), "treble_8": ("G", 2, -1), "alto": ("C", 3, 0), "tenor": ("C", 4, 0),
    "bass": ("F", 4, 0), "bass_8": ("F", 4, -1), "percussion": ("percussion", 2, 0),
}  # fmt: skip
_REPEATED_BARS = {"one-bar": 1, "two-bar": 2}


def attributes_of(part: PrintedPart, edition: Edition, index: int) -> Element:
    attributes, is_first = Element("attributes"), index == 0
    if is_first:
        add(attributes, "divisions", divisions_of(1) // 4)
    if part.keys and edition.states_key(index, part):
        key = part.keys[index]
        mode = {} if key.modal_fifths else {"mode": key.mode}
        add_all(add(attributes, "key"), {"fifths": key.fifths, **mode})
    meter = edition.bars[index].meter
    if edition.states_meter(index):
        add_all(add(attributes, "time"), {"beats": meter.numerator, "beat-type": meter.denominator})
    if is_first and len(part.staves) > 1:
        add(attributes, "staves", len(part.staves))
        add(attributes, "part-symbol", "bracket" if part.staves[-1].tuning else "brace")
    for number, staff in enumerate(part.staves, start=1):
        if edition.states_clef(index, staff):
            sign, line, octave = (
                ("TAB", 5, 0) if staff.tuning else _CLEFS[staff.measures[index].clef]
            )
            clef = add(attributes, "clef", number=str(number))
            add_all(clef, {"sign": sign, "line": line})
            if octave:
                add(clef, "clef-octave-change", octave)
    if is_first and (tuning := part.staves[-1].tuning):
        _describe_strings(add(attributes, "staff-details", number=str(len(part.staves))), tuning)
    if is_first and (semitones := -part.instrument.transposition):
        _describe_transposition(add(attributes, "transpose"), semitones)
    _add_shorthand(attributes, part, index)
    _add_slashes(attributes, part, index)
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
    add_all(transpose, {"diatonic": diatonic, "chromatic": chromatic})
    if octaves:
        add(transpose, "octave-change", octaves)


def _add_shorthand(attributes: Element, part: PrintedPart, index: int) -> None:
    """MusicXML has no sign that recalls earlier bars, so those are written out."""
    repeats = [sign for sign in part.shorthand if sign.kind in _REPEATED_BARS]
    if any(index == sign.bars.stop for sign in repeats):
        add(add(attributes, "measure-style"), "measure-repeat", type="stop")
    for sign in part.shorthand:
        if index == sign.bars.start and sign.kind == "rest":
            add(add(attributes, "measure-style"), "multiple-rest", len(sign.bars))
        elif index == sign.bars.start and (count := _REPEATED_BARS.get(sign.kind)):
            style = add(attributes, "measure-style")
            add(style, "measure-repeat", count, type="start", slashes=str(count))


def _add_slashes(attributes: Element, part: PrintedPart, index: int) -> None:
    before, now = (None, *part.slashes)[index : index + 2] if part.slashes else (None, None)
    for kind, slashes in (("stop", before), ("start", now)):
        if slashes and before != now:
            slash = add(add(attributes, "measure-style", number="1"), "slash", type=kind)
            slash.set("use-stems", "yes" if slashes == "rhythm" else "no")
