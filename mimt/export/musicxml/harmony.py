"""Chord symbols, and the frames that show their grips."""

from fractions import Fraction
from xml.etree.ElementTree import Element

from mimt.export.chord_names import CHORD_SUFFIXES, NO_CHORD
from mimt.export.musicxml.elements import add, add_all, divisions_of
from mimt.music.transcription import ChordQuality
from mimt.notation.editions.edition import ChordSymbol, Diagram
from mimt.notation.score import PitchName

_KINDS: dict[ChordQuality, str] = {
    "maj": "major", "min": "minor", "dim": "diminished", "aug": "augmented",
    "sus2": "suspended-second", "sus4": "suspended-fourth", "5": "power", "7": "dominant",
    "maj7": "major-seventh", "min7": "minor-seventh",
    "hdim7": "half-diminished", "dim7": "diminished-seventh",
}  # fmt: skip
_FRAME_FRETS = 4


def add_harmony(
    measure: Element, symbol: ChordSymbol, offset: Fraction, diagram: Diagram | None
) -> None:
    harmony = add(measure, "harmony")
    if symbol.root is None:  # the schema asks for this or a root, which MuseScore 3 would print
        add(harmony, "function")
        add(harmony, "kind", "none", text=NO_CHORD)
    else:
        _add_name(harmony, "root", symbol.root)
        add(harmony, "kind", _KINDS[symbol.quality], text=CHORD_SUFFIXES[symbol.quality])
    if symbol.bass:
        _add_name(harmony, "bass", symbol.bass)
    if diagram:
        harmony.set("print-frame", "yes")
        _describe_grip(add(harmony, "frame"), diagram.frets)
    if offset:
        add(harmony, "offset", divisions_of(offset))


def _add_name(harmony: Element, tag: str, name: PitchName) -> None:
    element = add(harmony, tag)
    add(element, f"{tag}-step", name.step)
    if name.alter:
        add(element, f"{tag}-alter", name.alter)


def _describe_grip(frame: Element, frets: tuple[int | None, ...]) -> None:
    stopped = [fret for fret in frets if fret] or [1]
    first = min(stopped) if max(stopped) > _FRAME_FRETS else 1
    shown = max(_FRAME_FRETS, max(stopped) - first + 1)
    add_all(frame, {"frame-strings": len(frets), "frame-frets": shown})
    if first > 1:
        add(frame, "first-fret", first)
    for index, fret in enumerate(frets):
        if fret is not None:
            add_all(add(frame, "frame-note"), {"string": len(frets) - index, "fret": fret})
