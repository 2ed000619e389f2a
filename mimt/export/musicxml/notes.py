"""The notes, rests and chord symbols of one voice in MusicXML."""

from collections.abc import Sequence
from fractions import Fraction
from xml.etree.ElementTree import Element, SubElement

from mimt.music.transcription import ChordQuality
from mimt.notation.editions.edition import ChordSymbol
from mimt.notation.score import Bar, Event, Head, PitchName, Voice

# Divisions of a whole note: enough for triplets of the shortest notes.
_WHOLE = 768
# All that the schema allows. Sequencers put key switches below them, where nothing is heard.
_LOWEST_OCTAVE, _HIGHEST_OCTAVE = 0, 9
_TYPES = dict(enumerate(("whole", "half", "quarter", "eighth", "16th", "32nd", "64th", "128th")))
_ACCIDENTALS = {-2: "flat-flat", -1: "flat", 0: "natural", 1: "sharp", 2: "double-sharp"}
_SHAPES = {"cross": "x", "circled-cross": "circle-x", "diamond": "diamond", "triangle": "triangle"}
# MusicXML's name for each chord, and the text that players know it by.
_KINDS: dict[ChordQuality, tuple[str, str]] = {
    "maj": ("major", ""), "min": ("minor", "m"), "dim": ("diminished", "dim"),
    "aug": ("augmented", "+"), "sus2": ("suspended-second", "sus2"),
    "sus4": ("suspended-fourth", "sus4"), "5": ("power", "5"), "7": ("dominant", "7"),
    "maj7": ("major-seventh", "maj7"), "min7": ("minor-seventh", "m7"),
    "hdim7": ("half-diminished", "m7b5"), "dim7": ("diminished-seventh", "dim7"),
}  # fmt: skip


def add(parent: Element, tag: str, text: object = None, /, **attributes: str) -> Element:
    child = SubElement(parent, tag, attributes)
    if text is not None:
        child.text = str(text)
    return child


def add_direction(measure: Element, placement: str, staff: int = 1) -> Element:
    """Add a direction, and return the element that its sign goes in."""
    direction = add(measure, "direction", placement=placement)
    sign = add(direction, "direction-type")
    add(direction, "staff", staff)
    return sign


def divisions_of(length: Fraction | int) -> int:
    return _WHOLE * length.numerator // length.denominator


def note_type(value: Fraction) -> tuple[str, bool]:
    """Return the name of a note value, and whether it is dotted."""
    return _TYPES[_halvings(value)], value.numerator == 3


def _halvings(value: Fraction) -> int:
    return value.denominator.bit_length() - value.numerator.bit_length()


def add_bar_rest(measure: Element, bar: Bar, voice: int, staff: int) -> None:
    note = add(measure, "note")
    add(note, "rest", measure="yes")
    add(note, "duration", divisions_of(bar.length))
    add(note, "voice", voice)
    add(note, "staff", staff)


def add_harmony(measure: Element, symbol: ChordSymbol, offset: Fraction) -> None:
    harmony = add(measure, "harmony")
    _add_name(harmony, "root", symbol.root)
    kind, text = _KINDS[symbol.quality]
    add(harmony, "kind", kind, text=text)
    if symbol.bass:
        _add_name(harmony, "bass", symbol.bass)
    if offset:
        add(harmony, "offset", divisions_of(offset))


def _add_name(harmony: Element, tag: str, name: PitchName) -> None:
    element = add(harmony, tag)
    add(element, f"{tag}-step", name.step)
    if name.alter:
        add(element, f"{tag}-alter", name.alter)


def add_voice(
    measure: Element,
    voice: Voice,
    symbols: Sequence[ChordSymbol],
    *,
    number: int,
    staff: int,
    part_id: str,
) -> None:
    """Add one bar of a voice, each chord symbol before the event that it falls in."""
    beams = _beams(voice.events)
    for index, event in enumerate(voice.events):
        for symbol in symbols:
            if event.onset <= symbol.onset < event.onset + event.duration:
                add_harmony(measure, symbol, symbol.onset - event.onset)
        if event.dynamic:
            add(add(add_direction(measure, "below", staff), "dynamics"), event.dynamic)
        is_open = any(head.drum and head.drum.is_open for head in event.heads)
        heads: Sequence[Head | None] = event.heads or [None]
        for place, head in enumerate(heads):
            note = add(measure, "note")
            if place:
                add(note, "chord")
            _add_sound(note, event, head, part_id)
            add(note, "voice", number)
            _add_look(note, event, head, voice)
            add(note, "staff", staff)
            for level, role in enumerate(beams.get(index, ()) if place == 0 else (), start=1):
                add(note, "beam", role, number=str(level))
            notations = _notations(event, head, is_first=place == 0, is_open=is_open)
            if len(notations):
                note.append(notations)


def _add_sound(note: Element, event: Event, head: Head | None, part_id: str) -> None:
    if head is None:
        add(note, "rest")
        if event.hidden:
            note.set("print-object", "no")
    elif head.drum:
        place = add(note, "unpitched")
        add(place, "display-step", head.pitch.step)
        add(place, "display-octave", head.pitch.octave)
    else:
        pitch = add(note, "pitch")
        add(pitch, "step", head.pitch.step)
        if head.pitch.alter:
            add(pitch, "alter", head.pitch.alter)
        add(pitch, "octave", min(max(head.pitch.octave, _LOWEST_OCTAVE), _HIGHEST_OCTAVE))
    add(note, "duration", divisions_of(event.duration))
    for kind in _ties(event):
        add(note, "tie", type=kind)
    if head and head.drum:
        add(note, "instrument", id=f"{part_id}-I{head.drum.midi + 1}")


def _add_look(note: Element, event: Event, head: Head | None, voice: Voice) -> None:
    name, is_dotted = note_type(event.value)
    kind = add(note, "type", name)
    if head and head.small:
        kind.set("size", "cue")
    if is_dotted:
        add(note, "dot")
    if head and head.accidental:
        add(note, "accidental", _ACCIDENTALS[head.pitch.alter])
    if event.triplet:
        ratio = add(note, "time-modification")
        add(ratio, "actual-notes", 3)
        add(ratio, "normal-notes", 2)
    if head and (head.fret or voice.stems):
        add(note, "stem", voice.stems or "none")
    if head and head.drum and head.drum.shape in _SHAPES:
        add(note, "notehead", _SHAPES[head.drum.shape])


def _ties(event: Event) -> list[str]:
    return ["stop"] * event.tied_from_last + ["start"] * event.tied_to_next


def _notations(event: Event, head: Head | None, *, is_first: bool, is_open: bool) -> Element:
    notations = Element("notations")
    for kind in _ties(event):
        add(notations, "tied", type=kind)
    if is_first and event.triplet in ("start", "stop"):
        add(notations, "tuplet", type=str(event.triplet))
    if is_first and event.staccato:
        add(add(notations, "articulations"), "staccato")
    if is_first and is_open:
        add(add(notations, "technical"), "open-string", placement="above")
    if head and head.fret:
        technical = add(notations, "technical")
        add(technical, "string", head.fret.string)
        add(technical, "fret", head.fret.fret)
    return notations


def _beams(events: Sequence[Event]) -> dict[int, list[str]]:
    """Return what each of a beamed note's beams does, by the note's index."""
    beamed = [(index, event) for index, event in enumerate(events) if event.beam]
    counts = [_halvings(event.value) - 2 for _, event in beamed]
    roles = {}
    for place, (index, event) in enumerate(beamed):
        before = 0 if event.beam == "start" else counts[place - 1]
        after = 0 if event.beam == "stop" else counts[place + 1]
        hook = "forward hook" if event.beam == "start" else "backward hook"
        roles[index] = [
            ((hook, "begin"), ("end", "continue"))[level < before][level < after]
            for level in range(counts[place])
        ]
    return roles
