"""Write little pieces as text, and read scores back as text."""

import random
import re
from dataclasses import replace
from fractions import Fraction

from mimt.music.instruments import find_instrument
from mimt.music.signatures import Meter
from mimt.music.transcription import Note, Part, Transcription

LEAD_IN = 1.0


def midi(name):
    if name.isdigit():
        return int(name)
    step, signs, octave = re.fullmatch(r"([A-G])([#b]*)(\d)", name).groups()
    return 12 * (int(octave) + 1) + "C D EF G A B".index(step) + signs.count("#") - signs.count("b")


def play(name, text, *, tempo=100, held=0.92, jitter=0.0, velocity=80, start=0):
    """Play words like "C4:1", "C4+E4:1/2" and "-:2": pitches or a rest, and a length in beats."""
    rng, beat, notes = random.Random(name), Fraction(start), []
    for word in text.split():
        pitches, length = word.split(":")
        for pitch in pitches.split("+") if pitches != "-" else ():
            onset = LEAD_IN + float(beat) * 60 / tempo + rng.uniform(-jitter, jitter)
            seconds = held * float(Fraction(length)) * 60 / tempo
            notes.append(Note(onset, onset + seconds, midi(pitch), velocity))
        beat += Fraction(length)
    return part_of(name, notes)


def part_of(name, notes):
    instrument = find_instrument(name)
    return Part(instrument.name, instrument.family, tuple(sorted(notes, key=lambda n: n.onset)))


def piece(*parts, tempo=100, meter="4/4", **fields):
    end = max(note.offset for part in parts for note in part.notes)
    beats = tuple(LEAD_IN + 60 * index / tempo for index in range(int(end * tempo / 60) + 2))
    downbeats = beats[:: Meter.parse(meter).beats_per_bar]
    return Transcription(
        parts=parts, tempo=tempo, meter=meter, beats=beats, downbeats=downbeats, **fields
    )


def events(staff):
    return [event for bar in staff.measures for voice in bar.voices for event in voice.events]


def struck(staff):
    """Return the events that begin a note."""
    return [event for event in events(staff) if event.heads and not event.tied_from_last]


def names(staff):
    pitches = (head.pitch for event in struck(staff) for head in event.heads)
    return " ".join(f"{p.step}{'#' * p.alter}{'b' * -p.alter}{p.octave}" for p in pitches)


def rhythm(staff, voice=0):
    """Return a voice's values, like "4. 8~ 4 r4 | R": "t" marks a tuplet, "R" a silent bar."""

    def word(event):
        dotted = event.value.numerator == 3
        value = f"{Fraction(3, 2) / event.value}." if dotted else f"{1 / event.value}"
        return "r" * (not event.heads) + value + "t" * bool(event.tuplet) + "~" * event.tied_to_next

    bars = (" ".join(map(word, bar.voices[voice].events)) or "R" for bar in staff.measures)
    return " | ".join(bars)


def written_notes(score, part):
    """Return (position in whole notes, sounding pitch) of every note of a part, in order."""
    return sorted(
        (bar.start + event.onset, head.drum.midi if head.drum else head.pitch.midi - shift)
        for shift in [part.instrument.transposition]
        for staff in part.staves
        if not staff.tuning
        for bar, measure in zip(score.bars, staff.measures, strict=True)
        for voice in measure.voices
        for event in voice.events
        if not event.tied_from_last
        for head in event.heads
    )


def changing(part, *indices, **fields):
    """Return the part with these fields set on the notes at `indices`."""
    notes = (replace(n, **fields) if i in indices else n for i, n in enumerate(part.notes))
    return replace(part, notes=tuple(notes))
