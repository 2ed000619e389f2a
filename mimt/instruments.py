"""The instruments that a part can be named after."""

from dataclasses import dataclass

from mimt.errors import MimtError
from mimt.transcription import Family, Part


@dataclass(frozen=True)
class Instrument:
    """`program` is General MIDI's, counted from 0; `lowest` and `highest` are sounding pitches."""

    name: str
    family: Family
    program: int
    lowest: int
    highest: int
    monophonic: bool = False


INSTRUMENTS = {
    instrument.name: instrument
    for instrument in (
        Instrument("vocals", "vocals", 53, 36, 88, monophonic=True),
        Instrument("flute", "flute", 73, 48, 108),
        Instrument("clarinet", "reed", 71, 50, 94, monophonic=True),
        Instrument("reed", "reed", 66, 34, 96),
        Instrument("brass", "brass", 61, 26, 89),
        Instrument("strings", "strings", 48, 28, 105),
        Instrument("mallet", "mallet", 11, 36, 108),
        Instrument("synth", "synth", 80, 21, 108),
        Instrument("organ", "organ", 16, 24, 108),
        Instrument("other", "other", 48, 21, 108),
        Instrument("guitar", "guitar", 27, 35, 88),
        Instrument("piano", "piano", 0, 21, 108),
        Instrument("bass", "bass", 33, 23, 67),
        Instrument("drums", "drums", 0, 27, 87),
    )
}


def find_instrument(name: str) -> Instrument:
    """Return the instrument that a user typed."""
    try:
        return INSTRUMENTS[name.strip().lower()]
    except KeyError:
        raise MimtError(f"{name!r} is not an instrument; use {', '.join(INSTRUMENTS)}") from None


def instrument_of(part: Part) -> Instrument:
    """Return the instrument that a part is named after, or else its family's."""
    named = INSTRUMENTS.get(part.name)
    return named if named and named.family == part.family else INSTRUMENTS[part.family]
