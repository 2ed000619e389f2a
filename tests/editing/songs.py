"""Small songs to correct, and what is written in their scores."""

import random
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from xml.etree.ElementTree import fromstring

from mimt import Note, Part, Transcription
from mimt.editing.pins import pinned
from mimt.export import to_musicxml
from mimt.notation import notate
from mimt.notation.editions import EditionOptions, band_edition

RHYTHMS = (
    (0, 1, 2, 3),
    (0, 0.5, 1, 2.5, 3),
    (0, 1.5, 2, 2.75, 3.5),
    (0, 1 / 3, 2 / 3, 1, 3),
    (0, 2),
)


def song_of(bars=8, **parts):
    """In 4/4 at 120 BPM. Each part is given as (beat, beats, pitch)."""
    beats = tuple(beat / 2 for beat in range(4 * bars + 1))
    made = (
        Part(name, name, tuple(Note(at / 2, (at + held) / 2, pitch) for at, held, pitch in notes))
        for name, notes in parts.items()
    )
    return Transcription(
        parts=tuple(made), tempo=120, meter="4/4", key="C major", beats=beats, downbeats=beats[::4]
    )


def loose_band(seed, bars=6):
    """Four players who keep time and let go of their notes as people do."""
    chance = random.Random(seed)

    def play(pitches, most):
        for bar in range(bars):
            rhythm = chance.choice(RHYTHMS)
            for at, end in zip(rhythm, (*rhythm[1:], 4), strict=True):
                early = max(4 * bar + at + chance.gauss(0, 0.035), 0)
                for pitch in chance.sample(pitches, chance.randint(1, most)):
                    yield round(early, 3), round((end - at) * chance.uniform(0.5, 1.05), 3), pitch

    return song_of(
        bars,
        vocals=play([60, 62, 64, 67, 69], 1),
        guitar=play([45, 52, 57, 60, 64], 3),
        piano=play([43, 48, 55, 64, 67, 72], 3),
        drums=play([36, 38, 42], 2),
    )


def held(song):
    return pinned(song, notate(song))


def part_of(song, name):
    return next(part for part in song.parts if part.name == name)


def written(song, score=None):
    """Read (part, beat, beats, pitch) from the MusicXML. A drum's stroke has no length."""
    score = score or notate(song)
    edition = band_edition(
        score, replace(song, sections=()), EditionOptions(repeats=False, staves="notes")
    )
    origin = Fraction(round(48 * score.timeline.seconds[0]), 24)
    found = Counter()
    for part, element in zip(
        edition.parts, fromstring(to_musicxml(edition)).iter("part"), strict=True
    ):
        quarter, now, start, ties = int(element.findtext(".//divisions")), origin, origin, {}
        for child in element.iterfind("measure/*[duration]"):
            beats = Fraction(int(child.findtext("duration")), quarter)
            if child.find("chord") is None:
                start, now = now, now + (-beats if child.tag == "backup" else beats)
            if child.find("instrument") is not None and part.name == "drums":
                found[
                    part.name,
                    start,
                    None,
                    int(child.find("instrument").get("id").split("I")[1]) - 1,
                ] += 1
            elif (pitch := child.find("pitch")) is not None:
                midi = 12 * int(pitch.findtext("octave")) + int(pitch.findtext("alter", "0")) + 12
                midi += "C D EF G A B".index(pitch.findtext("step"))
                key = midi, child.findtext("voice")
                first = ties.pop(key) if child.find("tie[@type='stop']") is not None else start
                if child.find("tie[@type='start']") is not None:
                    ties[key] = first
                else:
                    found[part.name, first, now - first, midi] += 1
    return found
