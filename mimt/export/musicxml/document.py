"""An edition as MusicXML 3.1: the page, the title and the list of parts."""

from xml.etree.ElementTree import Element, tostring

from mimt.export.midi.channels import Route, routes
from mimt.export.musicxml.elements import add, add_all
from mimt.export.musicxml.measures import add_measures
from mimt.export.text import printable
from mimt.notation.editions.edition import Edition, PrintedPart

_PROLOGUE = (
    '<?xml version="1.0" encoding="UTF-8"?>\n'
    '<!DOCTYPE score-partwise PUBLIC "-//Recordare//DTD MusicXML 3.1 Partwise//EN" '
    '"http://www.musicxml.org/dtds/partwise.dtd">\n'
)
# Height and width.
_PAPER_MM = {"a4": (297, 210), "letter": (279.4, 215.9)}
_MARGIN_MM, _MM_PER_POINT = 12, 25.4 / 72
# MusicXML measures in tenths of a staff space.
_STAFF_TENTHS, _BETWEEN_STAVES, _BETWEEN_SYSTEMS = 40, 55, 80
_TITLE_POINTS, _HEADING_POINTS = 20, 12
_END = "</score-partwise>"


def to_musicxml(edition: Edition) -> str:
    root = Element("score-partwise", version="3.1")
    if title := printable(edition.title):
        add(add(root, "work"), "work-title", title)
    encoding = add(add(root, "identification"), "encoding")
    add(encoding, "software", "mimt")
    for stated in ("accidental", "beam"):
        add(encoding, "supports", element=stated, type="yes")
    _add_page(root, edition)

    part_list = add(root, "part-list")
    instruments = [part.instrument for part in edition.parts]
    for index, (part, route) in enumerate(zip(edition.parts, routes(instruments), strict=True)):
        # Without a group of its own, MuseScore braces any two staves as if for a piano.
        is_bracketed = len(part.staves) > 1 and part.staves[-1].tuning
        if is_bracketed:
            add(add(part_list, "part-group", type="start", number="1"), "group-symbol", "bracket")
        _describe(add(part_list, "score-part", id=f"P{index + 1}"), part, route, edition)
        if is_bracketed:
            add(part_list, "part-group", type="stop", number="1")
    # One part at a time, as the tree of a long score is many times the size of its text.
    parts = "".join(f"{_part_text(index, edition)}\n" for index in range(len(edition.parts)))
    head = _as_text(root).removesuffix(_END)
    return f"{_PROLOGUE}{head}{parts}{_END}\n"


def _part_text(index: int, edition: Edition) -> str:
    element = Element("part", id=f"P{index + 1}")
    add_measures(element, edition.parts[index], edition, is_top=index == 0)
    return _as_text(element)


def _as_text(root: Element) -> str:
    for element in root.iter():
        if element is root or element.tag in ("measure", "part-list"):
            element.text = "\n"
            for child in element:
                child.tail = "\n"
    return tostring(root, encoding="unicode")


def _add_page(root: Element, edition: Edition) -> None:
    staff_mm = edition.staff_points * _MM_PER_POINT

    def tenths(millimetres: float) -> int:
        return round(_STAFF_TENTHS * millimetres / staff_mm)

    (height, width), margin = map(tenths, _PAPER_MM[edition.paper]), tenths(_MARGIN_MM)
    defaults = add(root, "defaults")
    add_all(add(defaults, "scaling"), {"millimeters": f"{staff_mm:.3f}", "tenths": _STAFF_TENTHS})
    page = add(defaults, "page-layout")
    add_all(page, {"page-height": height, "page-width": width})
    margins = {f"{side}-margin": margin for side in ("left", "right", "top", "bottom")}
    add_all(add(page, "page-margins", type="both"), margins)
    add(add(defaults, "system-layout"), "system-distance", _BETWEEN_SYSTEMS)
    add(add(defaults, "staff-layout"), "staff-distance", _BETWEEN_STAVES)
    for kind, text, points, x, justify in (
        ("title", edition.title, _TITLE_POINTS, width // 2, "center"),
        ("part name", edition.heading, _HEADING_POINTS, margin, "left"),
    ):
        if printable(text):
            credit = add(root, "credit", page="1")
            add(credit, "credit-type", kind)
            words = add(credit, "credit-words", printable(text), justify=justify, valign="top")
            place = {"default-x": x, "default-y": height - margin, "font-size": points}
            words.attrib |= {name: str(value) for name, value in place.items()}


def _describe(entry: Element, part: PrintedPart, route: Route, edition: Edition) -> None:
    shown = {} if edition.names_staves else {"print-object": "no"}
    add(entry, "part-name", printable(part.label), **shown)
    add(entry, "part-abbreviation", printable(part.short_label), **shown)
    sounds = {f"{entry.get('id')}-I{drum.midi + 1}": drum for drum in part.staves[0].drums}
    names = {identifier: drum.name for identifier, drum in sounds.items()}
    own_name = {f"{entry.get('id')}-I1": part.instrument.name.replace("-", " ").title()}
    for identifier, name in (names or own_name).items():
        add(add(entry, "score-instrument", id=identifier), "instrument-name", name)
    for identifier, drum in sounds.items():
        settings = {"midi-channel": 10, "midi-program": 1, "midi-unpitched": drum.midi + 1}
        add_all(add(entry, "midi-instrument", id=identifier), settings)
    if not sounds:
        if route.port:
            add(entry, "midi-device", id=f"{entry.get('id')}-I1", port=str(min(route.port + 1, 16)))
        midi = add(entry, "midi-instrument", id=f"{entry.get('id')}-I1")
        add(midi, "midi-channel", route.channel + 1)
        add(midi, "midi-program", part.instrument.program + 1)
