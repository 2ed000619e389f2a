"""The small elements that all of a MusicXML document is built from."""

from collections.abc import Mapping
from fractions import Fraction
from xml.etree.ElementTree import Element, SubElement

from mimt.export.text import printable

# Divisions of a whole note: enough for triplets and quintuplets of the shortest notes.
_WHOLE = 15_360
_TYPES = dict(
    enumerate(
        ("whole", "half", "quarter", "eighth", "16th", "32nd", *(f"{2**n}th" for n in range(6, 11)))
    )
)


def add(parent: Element, tag: str, text: object = None, /, **attributes: str) -> Element:
    child = SubElement(parent, tag, attributes)
    if text is not None:
        child.text = str(text)
    return child


def add_all(parent: Element, children: Mapping[str, object]) -> None:
    for tag, text in children.items():
        add(parent, tag, text)


def add_direction(
    measure: Element, placement: str, staff: int = 1, offset: Fraction | int = 0
) -> Element:
    """Add a direction, and return the element that its sign goes in."""
    direction = add(measure, "direction", placement=placement)
    sign = add(direction, "direction-type")
    if offset:
        add(direction, "offset", divisions_of(offset))
    add(direction, "staff", staff)
    return sign


def add_words(sign: Element, text: str, font: str | None = None) -> None:
    words = add(sign, "words", printable(text))
    if font:
        words.set("font-weight" if font == "bold" else "font-style", font)


def divisions_of(length: Fraction | int) -> int:
    return _WHOLE * length.numerator // length.denominator


def note_type(value: Fraction) -> tuple[str, bool]:
    """Return the name of a note value, and whether it is dotted."""
    return _TYPES[halvings(value)], value.numerator == 3


def halvings(value: Fraction) -> int:
    return value.denominator.bit_length() - value.numerator.bit_length()
