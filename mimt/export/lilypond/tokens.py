"""Pitches, lengths and texts in LilyPond's language. abjad formats each distinct one once."""

from fractions import Fraction
from functools import lru_cache

import abjad

from mimt.export.text import printable
from mimt.notation.score import Pitch, PitchName


def quoted(text: str) -> str:
    """Return a string that LilyPond prints as it is, whatever it holds."""
    escaped = printable(text).replace("\\", "\\\\").replace('"', '\\"')
    return f'"{escaped}"'


def note_name(name: Pitch | PitchName) -> str:
    return name.step.lower() + "s" * name.alter + "f" * -name.alter


@lru_cache(maxsize=1024)
def pitch_name(pitch: Pitch, semitones_up: int = 0) -> str:
    named = abjad.NamedPitch(note_name(pitch), octave=pitch.octave)
    return str((abjad.NamedPitch(named.number + semitones_up) if semitones_up else named).name)


@lru_cache(maxsize=256)
def duration(length: Fraction) -> str:
    if length.numerator in (1, 3) and length < 2 and length.denominator.bit_count() == 1:
        return str(abjad.Duration(length).lilypond_duration_string)
    return f"1*{length}"


def skip(length: Fraction) -> str:
    return rf"\skip {duration(length)}"
