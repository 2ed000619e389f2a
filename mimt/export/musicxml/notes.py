"""The notes, rests and words of one voice in MusicXML."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from xml.etree.ElementTree import Element

from mimt.export.musicxml.elements import add, add_all, divisions_of, halvings, note_type
from mimt.export.musicxml.harmony import add_harmony
from mimt.export.musicxml.marks import InLine, close_lines, notations_of, open_lines, ties_of
from mimt.export.text import printable
from mimt.notation.editions.edition import ChordSymbol, Diagram, Lyric, PrintedPart, Slashes
from mimt.notation.score import Bar, Event, Head, StemDirection

# All that the schema allows. Sequencers put key switches below them, where nothing is heard.
_LOWEST_OCTAVE, _HIGHEST_OCTAVE = 0, 9
_ACCIDENTALS = {-2: "flat-flat", -1: "flat", 0: "natural", 1: "sharp", 2: "double-sharp"}
_SHAPES = {"cross": "x", "circled-cross": "circle-x", "diamond": "diamond", "triangle": "triangle"}


@dataclass(frozen=True)
class Seat:
    """Where one bar of a voice is written, and what goes with it. Numbers count from 1."""

    part_id: str
    part: PrintedPart
    staff: int
    voice: int
    stems: StemDirection | None = None
    chords: Sequence[tuple[ChordSymbol, Diagram | None]] = ()
    lyrics: Sequence[Lyric] = ()
    slashes: Slashes | None = None
    is_cue: bool = False

    @property
    def is_tab(self) -> bool:
        return self.part.staves[self.staff - 1].tuning is not None


def add_bar_rest(measure: Element, bar: Bar, seat: Seat) -> None:
    for symbol, diagram in seat.chords:
        add_harmony(measure, symbol, symbol.onset, diagram)
    note = add(measure, "note")
    add(note, "rest", measure="yes")
    add_all(note, {"duration": divisions_of(bar.length), "voice": seat.voice, "staff": seat.staff})
    if bar.fermata:
        add(add(note, "notations"), "fermata")


def add_voice(measure: Element, line: Sequence[InLine], seat: Seat) -> None:
    """Add one bar of a voice, each chord symbol before the event that it falls in."""
    beams = _beams([each.event for each in line])
    for index, each in enumerate(line):
        event = each.event
        for symbol, diagram in seat.chords:
            if event.onset <= symbol.onset < event.onset + event.duration:
                add_harmony(measure, symbol, symbol.onset - event.onset, diagram)
        open_lines(measure, each, seat.part, seat.staff, seat.voice)
        _add_graces(measure, event, seat)
        for place in range(len(event.heads) or 1):
            note = _add_note(measure, each, place, seat, beams.get(index, ()) if place == 0 else ())
            for lyric in seat.lyrics if place == 0 else ():
                if lyric.onset == event.onset:
                    _add_lyric(note, lyric)
            if "palm-mute" in event.signs:
                add(add(note, "play"), "mute", "palm")
        close_lines(measure, each, seat.part, seat.staff, seat.voice)


def _add_graces(measure: Element, event: Event, seat: Seat) -> None:
    heads = [head for head in event.graces if head.fret or not seat.is_tab]
    for index, head in enumerate(heads):
        grace = Event(event.onset, Fraction(1, 8 if len(heads) == 1 else 16), (head,))
        role = "begin" if index == 0 else "end" if index == len(heads) - 1 else "continue"
        beams = [role] * 2 if len(heads) > 1 else []
        _add_note(measure, InLine(None, grace, None), 0, seat, beams, is_grace=True)


def _add_note(
    measure: Element,
    line: InLine,
    place: int,
    seat: Seat,
    beams: Sequence[str],
    *,
    is_grace: bool = False,
) -> Element:
    event, note = line.event, add(measure, "note")
    head = event.heads[place] if event.heads else None
    if is_grace:
        add(note, "grace", slash="yes")
    elif seat.is_cue:
        add(note, "cue")
        note.set("dynamics", "1")  # MuseScore 3 plays cues, and takes 0 for the usual loudness
    if place:
        add(note, "chord")
    _add_sound(note, event, head)
    if not is_grace:
        add(note, "duration", divisions_of(event.duration))
    for kind in () if seat.is_cue else ties_of(event):
        add(note, "tie", type=kind)
    if head and head.drum:
        add(note, "instrument", id=f"{seat.part_id}-I{head.drum.midi + 1}")
    add(note, "voice", seat.voice)
    _add_value(note, event, head, seat)
    if head:
        _add_look(note, head, seat)
    add(note, "staff", seat.staff)
    has_stems = seat.part.is_tab_alone or not seat.is_tab
    for level, role in enumerate(beams if has_stems else (), start=1):
        add(note, "beam", role, number=str(level))
    if len(notations := notations_of(line, place, seat.part, seat.staff, seat.voice)):
        note.append(notations)
    return note


def _add_sound(note: Element, event: Event, head: Head | None) -> None:
    if event.hidden:
        note.set("print-object", "no")
    if head is None:
        add(note, "rest")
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


def _add_value(note: Element, event: Event, head: Head | None, seat: Seat) -> None:
    name, is_dotted = note_type(event.value)
    kind = add(note, "type", name)
    if seat.is_cue or (head and head.small):
        kind.set("size", "cue")
    if is_dotted:
        add(note, "dot")
    if head and head.accidental:
        add(note, "accidental", _ACCIDENTALS[head.pitch.alter])
    if tuplet := event.tuplet:
        ratio = {"actual-notes": tuplet.count, "normal-notes": tuplet.in_time_of}
        add_all(add(note, "time-modification"), ratio)


def _add_look(note: Element, head: Head, seat: Seat) -> None:
    stems: str | None = seat.stems
    if seat.is_tab:
        stems = stems or "down" if seat.part.is_tab_alone else "none"
    if seat.slashes == "beats":
        stems = "none"
    if stems:
        add(note, "stem", stems)
    shape = _SHAPES.get(head.drum.shape) if head.drum else None
    shape = "slash" if seat.slashes else shape
    if head.ghost:
        add(note, "notehead", shape or "normal", parentheses="yes")
    elif shape:
        add(note, "notehead", shape)


def _add_lyric(note: Element, lyric: Lyric) -> None:
    element = add(note, "lyric", number=str(lyric.verse + 1))
    add_all(
        element, {"syllabic": lyric.syllabic, "text": printable(f"{lyric.stanza} {lyric.text}")}
    )
    if lyric.held_to and lyric.syllabic in ("single", "end"):
        add(element, "extend")


def _beams(events: Sequence[Event]) -> dict[int, list[str]]:
    """Return what each of a beamed note's beams does, by the note's index."""
    beamed = [(index, event) for index, event in enumerate(events) if event.beam]
    counts = [halvings(event.value) - 2 for _, event in beamed]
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
