"""The signs on a note, and the lines that run over several."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from xml.etree.ElementTree import Element

from mimt.export.musicxml.elements import add, add_all, add_direction, add_words
from mimt.notation.editions.edition import PrintedBar, PrintedPart
from mimt.notation.score import Event, Head, Link, Sign, Staff

_DASHED: dict[Sign, str] = {"palm-mute": "P.M.", "let-ring": "let ring", "vibrato": "vib."}
_LETTERS: dict[Link | None, str] = {"hammer-on": "H", "pull-off": "P"}
# A line's number tells it from others of its kind that run at the same time.
_NUMBERS = 6


@dataclass(frozen=True, slots=True)
class InLine:
    """An event and its neighbours. It has none across an empty bar or a repeat's jump."""

    before: Event | None
    event: Event
    after: Event | None


def lines_of(staff: Staff, bars: Sequence[PrintedBar]) -> list[list[list[InLine]]]:
    """Return the events of each voice of each bar."""

    def neighbour(index: int, voice: int, side: int) -> Event | None:
        other = index + side
        if not 0 <= other < len(bars) or bars[min(index, other)].closes_repeat:
            return None
        events = staff.measures[other].voices[voice].events
        return events[0 if side > 0 else -1] if events else None

    def in_line(index: int, voice: int, events: Sequence[Event]) -> list[InLine]:
        befores, afters = (
            [neighbour(index, voice, -1), *events],
            [*events[1:], neighbour(index, voice, 1)],
        )
        return list(map(InLine, befores, events, afters))

    return [
        [in_line(index, number, voice.events) for number, voice in enumerate(measure.voices)]
        for index, measure in enumerate(staff.measures)
    ]


def _is_doubling(part: PrintedPart, staff: int) -> bool:
    """Whether the staff is tablature under notes, which have the signs for both."""
    return staff > 1 and part.staves[staff - 1].tuning is not None


def _technique_side(part: PrintedPart) -> str:
    """Between the notes and their tablature, if there are both."""
    return "below" if part.staves[-1].tuning and not part.is_tab_alone else "above"


def _number(voice: int) -> str:
    return str((voice - 1) % _NUMBERS + 1)


def _has(event: Event | None, sign: Sign) -> bool:
    return event is not None and sign in event.signs


def open_lines(measure: Element, line: InLine, part: PrintedPart, staff: int, voice: int) -> None:
    """Add the directions that stand before an event."""
    if _is_doubling(part, staff):
        return
    before, event, side = line.before, line.event, "above" if part.lyrics else "below"
    if event.dynamic:
        add(add(add_direction(measure, side, staff), "dynamics"), event.dynamic)
    if event.hairpin and not (before and before.hairpin == event.hairpin):
        add(add_direction(measure, side, staff), "wedge", type=event.hairpin, number=_number(voice))
    if event.pedal == "press" or (event.pedal and not (before and before.pedal)):
        add(add_direction(measure, "below", staff), "pedal", type="start", line="yes")
    for sign, text in _DASHED.items():
        if sign in event.signs and not _has(before, sign):
            add_words(add_direction(measure, _technique_side(part), staff), text, "italic")
            if _has(line.after, sign):
                dashes = Element("direction-type")
                add(dashes, "dashes", type="start", number=_dashes_number(sign, voice))
                measure[-1].insert(1, dashes)
    # MuseScore 3 and Verovio draw neither a bend nor the letter of a hammer-on by themselves.
    if texts := " ".join(dict.fromkeys(_technique_texts(line))):
        add_words(add_direction(measure, "above", staff), texts, "italic")


def close_lines(measure: Element, line: InLine, part: PrintedPart, staff: int, voice: int) -> None:
    """Add the directions that stand after an event."""
    if _is_doubling(part, staff):
        return
    event, after, side = line.event, line.after, "above" if part.lyrics else "below"
    if event.hairpin and not (after and after.hairpin == event.hairpin):
        add(add_direction(measure, side, staff), "wedge", type="stop", number=_number(voice))
    # A change of pedal is a stop and a start, as Verovio loses the line after a "change".
    if event.pedal and not (after and after.pedal == "hold"):
        add(add_direction(measure, "below", staff), "pedal", type="stop", line="yes")
    for sign in _DASHED:
        if sign in event.signs and _has(line.before, sign) and not _has(after, sign):
            dashes = add_direction(measure, _technique_side(part), staff)
            add(dashes, "dashes", type="stop", number=_dashes_number(sign, voice))


def _dashes_number(sign: Sign, voice: int) -> str:
    return _number(list(_DASHED).index(sign) + 1 + len(_DASHED) * (voice - 1))


def _technique_texts(line: InLine) -> Iterator[str]:
    for head in line.event.heads:
        if head.reached_by in _LETTERS:
            yield _LETTERS[head.reached_by]
        if head.bend:
            tones, half = divmod(abs(head.bend), 2)
            size = "full" if abs(head.bend) == 2 else f"{tones or ''}{'½' * half}"
            yield ("↑" if head.bend > 0 else "↓") + size


def ties_of(event: Event) -> list[str]:
    return ["stop"] * event.tied_from_last + ["start"] * event.tied_to_next


def notations_of(line: InLine, place: int, part: PrintedPart, staff: int, voice: int) -> Element:
    """Return the signs of the head at `place` in its chord. The first has those of the chord."""
    event, notations = line.event, Element("notations")
    for kind in ties_of(event):
        add(notations, "tied", type=kind)
    if place == 0:
        was_slurred, is_slurred = _is_slurred(line.before, event), _is_slurred(event, line.after)
        if was_slurred != is_slurred:
            add(notations, "slur", type="start" if is_slurred else "stop", number=_number(voice))
        if event.tuplet and event.tuplet.place != "continue":
            tuplet = add(notations, "tuplet", type=event.tuplet.place)
            if _is_doubling(part, staff):
                tuplet.attrib |= {"bracket": "no", "show-number": "none"}
        if not _is_doubling(part, staff):
            _add_signs(notations, event)
    if "rolled" in event.signs and event.heads:
        add(notations, "arpeggiate")
    if event.heads:
        _add_technique(notations, line, event.heads[place], voice)
    return notations


def _add_signs(notations: Element, event: Event) -> None:
    if articulations := ["accent"] * ("accent" in event.signs) + ["staccato"] * event.staccato:
        add_all(add(notations, "articulations"), dict.fromkeys(articulations))
    if "fermata" in event.signs:
        add(notations, "fermata")
    if "trill" in event.signs:
        add(add(notations, "ornaments"), "trill-mark")
    if "roll" in event.signs:
        add(add(notations, "ornaments"), "tremolo", 3, type="single")
    if any(head.drum and head.drum.is_open for head in event.heads):
        add(add(notations, "technical"), "open-string", placement="above")


def _add_technique(notations: Element, line: InLine, head: Head, voice: int) -> None:
    technical = Element("technical")
    for kind, links in (
        ("stop", _links(line.before, line.event)),
        ("start", _links(line.event, line.after)),
    ):
        for index, (link, source, target) in enumerate(links):
            if head is (source if kind == "start" else target):
                parent, letter = notations if link == "slide" else technical, _LETTERS.get(link)
                number = _number(voice + index)
                add(parent, link, letter if kind == "start" else None, type=kind, number=number)
    if head.bend:
        add(add(technical, "bend"), "bend-alter", head.bend)
    if head.fret:
        add_all(technical, {"string": head.fret.string, "fret": head.fret.fret})
    if len(technical):
        notations.append(technical)


def _links(first: Event | None, second: Event | None) -> list[tuple[Link, Head, Head]]:
    sources = [head for head in first.heads if head.leads_on] if first else []
    targets = [head for head in second.heads if head.reached_by] if second and sources else []
    return [(link, a, b) for a, b in zip(sources, targets, strict=False) if (link := b.reached_by)]


def _is_slurred(first: Event | None, second: Event | None) -> bool:
    if not (first and second and first.heads and second.heads):
        return False
    return first.slurred_to_next or any(link != "slide" for link, *_ in _links(first, second))
