"""The instruments that a part can be named after."""

import difflib
import re
from dataclasses import dataclass
from typing import Literal

from mimt.errors import MimtError
from mimt.music.transcription import Family, Part

# As in LilyPond, "_8" marks a clef that sounds an octave lower.
Clef = Literal["treble", "treble_8", "alto", "tenor", "bass", "bass_8", "percussion"]


@dataclass(frozen=True)
class Instrument:
    """`program` is General MIDI's, counted from 0; `lowest` and `highest` are sounding pitches.

    `clefs` are those that its players read, the usual one first. `transposition` is how many
    semitones the written note lies above the sounding one. `strings` are the open strings of an
    instrument that gets tablature, in order from the player's chin to the floor. `staves` is 2
    for a grand staff, and None where the part's range decides.
    """

    name: str
    family: Family
    program: int
    lowest: int
    highest: int
    monophonic: bool = False
    clefs: tuple[Clef, ...] = ("treble",)
    transposition: int = 0
    strings: tuple[int, ...] = ()
    staves: Literal[1, 2] | None = 1


_F: tuple[Clef, ...] = ("bass",)
_F_AND_C: tuple[Clef, ...] = ("bass", "tenor")
_G_AND_F: tuple[Clef, ...] = ("treble", "bass")
_GUITAR = (40, 45, 50, 55, 59, 64)

# In score order. Each family has an entry of its own name, for parts of which no more is known.
INSTRUMENTS = {
    instrument.name: instrument
    for instrument in (
        Instrument("vocals", "vocals", 53, 36, 88, True, ("treble", "treble_8", "bass")),
        Instrument("soprano", "vocals", 53, 57, 88, True),
        Instrument("alto", "vocals", 53, 50, 79, True),
        Instrument("tenor", "vocals", 53, 45, 74, True, ("treble_8",)),
        Instrument("baritone", "vocals", 53, 36, 69, True, _F),
        Instrument("choir", "vocals", 52, 36, 88, clefs=_G_AND_F, staves=None),
        Instrument("piccolo", "flute", 72, 74, 108, True, transposition=-12),
        Instrument("flute", "flute", 73, 48, 108),
        Instrument("recorder", "flute", 74, 53, 98, True),
        Instrument("oboe", "reed", 68, 58, 93, True),
        Instrument("english-horn", "reed", 69, 52, 84, True, transposition=7),
        Instrument("clarinet", "reed", 71, 50, 94, True, transposition=2),
        Instrument("bass-clarinet", "reed", 71, 34, 79, True, transposition=14),
        Instrument("soprano-sax", "reed", 64, 56, 88, True, transposition=2),
        Instrument("alto-sax", "reed", 65, 49, 84, True, transposition=9),
        Instrument("tenor-sax", "reed", 66, 44, 79, True, transposition=14),
        Instrument("baritone-sax", "reed", 67, 36, 72, True, transposition=21),
        Instrument("bassoon", "reed", 70, 34, 76, True, _F_AND_C),
        Instrument("harmonica", "reed", 22, 48, 98),
        Instrument("reed", "reed", 66, 34, 96, clefs=_G_AND_F, staves=None),
        Instrument("horn", "brass", 60, 35, 77, True, _G_AND_F, transposition=7),
        Instrument("trumpet", "brass", 56, 52, 86, True, transposition=2),
        Instrument("cornet", "brass", 56, 52, 84, True, transposition=2),
        Instrument("flugelhorn", "brass", 56, 52, 82, True, transposition=2),
        Instrument("trombone", "brass", 57, 34, 77, True, _F_AND_C),
        Instrument("euphonium", "brass", 58, 34, 74, True, _F_AND_C),
        Instrument("tuba", "brass", 58, 26, 65, True, _F),
        Instrument("brass", "brass", 61, 26, 89, clefs=_G_AND_F, staves=None),
        Instrument("violin", "strings", 40, 55, 103),
        Instrument("viola", "strings", 41, 48, 91, clefs=("alto", "treble")),
        Instrument("cello", "strings", 42, 36, 84, clefs=("bass", "tenor", "treble")),
        Instrument("strings", "strings", 48, 28, 105, clefs=_G_AND_F, staves=None),
        Instrument("harp", "strings", 46, 23, 104, clefs=_G_AND_F, staves=2),
        Instrument("timpani", "other", 47, 36, 60, clefs=_F),
        Instrument("glockenspiel", "mallet", 9, 77, 108, transposition=-24),
        Instrument("xylophone", "mallet", 13, 65, 108, transposition=-12),
        Instrument("vibraphone", "mallet", 11, 53, 89),
        Instrument("marimba", "mallet", 12, 36, 96, clefs=_G_AND_F, staves=None),
        Instrument("mallet", "mallet", 11, 36, 108, clefs=_G_AND_F, staves=None),
        Instrument("synth", "synth", 80, 21, 108, clefs=_G_AND_F, staves=None),
        Instrument("accordion", "organ", 21, 28, 93, clefs=_G_AND_F, staves=None),
        Instrument("organ", "organ", 16, 24, 108, clefs=_G_AND_F, staves=None),
        Instrument("other", "other", 48, 21, 108, clefs=_G_AND_F, staves=None),
        Instrument("guitar", "guitar", 27, 35, 88, clefs=("treble_8",), strings=_GUITAR),
        Instrument("acoustic-guitar", "guitar", 25, 36, 84, clefs=("treble_8",), strings=_GUITAR),
        Instrument("electric-guitar", "guitar", 27, 35, 88, clefs=("treble_8",), strings=_GUITAR),
        Instrument("mandolin", "guitar", 25, 55, 93, strings=(55, 62, 69, 76)),
        Instrument("ukulele", "guitar", 24, 60, 84, strings=(67, 60, 64, 69)),
        Instrument("piano", "piano", 0, 21, 108, clefs=_G_AND_F, staves=2),
        Instrument("electric-piano", "piano", 4, 28, 103, clefs=_G_AND_F, staves=2),
        Instrument("harpsichord", "piano", 6, 29, 89, clefs=_G_AND_F, staves=2),
        Instrument("bass", "bass", 33, 23, 67, clefs=("bass_8",), strings=(28, 33, 38, 43)),
        Instrument("double-bass", "bass", 32, 23, 67, clefs=_F_AND_C, transposition=12),
        Instrument("drums", "drums", 0, 27, 87, clefs=("percussion",)),
    )
}

_OTHER_NAMES = {
    "vocals": "voice vocal vox singer lead-vocals",
    "alto": "mezzo mezzo-soprano contralto",
    "choir": "backing-vocals",
    "english-horn": "cor-anglais",
    "clarinet": "bb-clarinet",
    "soprano-sax": "soprano-saxophone",
    "alto-sax": "sax saxophone alto-saxophone",
    "tenor-sax": "tenor-saxophone",
    "baritone-sax": "baritone-saxophone bari-sax",
    "horn": "french-horn",
    "trumpet": "bb-trumpet",
    "violin": "fiddle",
    "cello": "violoncello",
    "timpani": "kettledrums",
    "vibraphone": "vibes",
    "synth": "synthesizer synthesiser",
    "ukulele": "uke",
    "guitar": "guitars",
    "acoustic-guitar": "classical-guitar",
    "piano": "keys keyboard keyboards",
    "electric-piano": "rhodes e-piano",
    "bass": "bass-guitar electric-bass",
    "double-bass": "upright-bass contrabass string-bass",
    "drums": "drum drum-kit drumkit drum-set drumset kit percussion",
}
_BY_ANY_NAME = INSTRUMENTS | {
    alias: INSTRUMENTS[name] for name, aliases in _OTHER_NAMES.items() for alias in aliases.split()
}


def _normalise(name: str) -> str:
    return re.sub(r"[\s_-]+", "-", name.strip().lower())


def find_instrument(name: str) -> Instrument:
    """Return the instrument that a user typed."""
    typed = _normalise(name)
    if typed in _BY_ANY_NAME:
        return _BY_ANY_NAME[typed]
    if close := difflib.get_close_matches(typed, _BY_ANY_NAME, n=1, cutoff=0.75):
        raise MimtError(f"{name!r} is not an instrument; did you mean {close[0]}?")
    raise MimtError(f"{name!r} is not an instrument; use {', '.join(INSTRUMENTS)}")


def named_instrument(name: str) -> Instrument | None:
    """Return the instrument that a name like "Trumpet 2" stands for, if any."""
    return _BY_ANY_NAME.get(re.sub(r"-?\d+$", "", _normalise(name)))


def instrument_of(part: Part) -> Instrument:
    """Return the instrument that a part states or is named after, or else its family's."""
    named = (named_instrument(name) for name in (part.instrument or "", part.name))
    fitting = (each for each in named if each and each.family == part.family)
    return next(fitting, INSTRUMENTS[part.family])


def score_order(part: Part) -> int:
    """Return a sort key that puts parts in the order of a full score."""
    return list(INSTRUMENTS).index(instrument_of(part).name)
