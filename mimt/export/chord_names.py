"""Chord symbols as plain text."""

from mimt.music.transcription import ChordQuality
from mimt.notation.editions.edition import ChordSymbol
from mimt.notation.score import PitchName

NO_CHORD = "N.C."
CHORD_SUFFIXES: dict[ChordQuality, str] = {
    "maj": "", "min": "m", "dim": "dim", "aug": "+", "sus2": "sus2", "sus4": "sus4", "5": "5",
    "7": "7", "maj7": "maj7", "min7": "m7", "hdim7": "m7b5", "dim7": "dim7",
}  # fmt: skip


def chord_name(symbol: ChordSymbol) -> str:
    """Return a name in ASCII, such as "F#m7/A"."""
    if symbol.root is None:
        return NO_CHORD
    bass = f"/{_ascii(symbol.bass)}" if symbol.bass else ""
    return _ascii(symbol.root) + CHORD_SUFFIXES[symbol.quality] + bass


def _ascii(name: PitchName) -> str:
    return name.step + "#" * name.alter + "b" * -name.alter
