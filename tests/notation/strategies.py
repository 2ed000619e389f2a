"""Transcriptions that no musician would play: any notes, on any beats, in any meter."""

import random
from dataclasses import replace
from itertools import accumulate
from typing import get_args

from hypothesis import strategies as st

from mimt.harmony import find_harmony
from mimt.music.instruments import INSTRUMENTS
from mimt.music.signatures import Key, Meter
from mimt.music.transcription import (
    Direction,
    DirectionKind,
    KeyChange,
    Mark,
    MeterChange,
    Note,
    Part,
    TempoChange,
    Transcription,
)
from mimt.notation import NotationOptions

METERS = [
    "4/4",
    "4/4",
    "3/4",
    "6/8",
    "2/2",
    "12/8",
    "5/4",
    "7/8",
    "3/8",
    "9/8",
    "6/4",
    "2/4",
    "1/4",
    "3/2",
    "12/16",
    "4/1",
    "5/32",
    "13/8",
]
BAND = ["piano", "guitar", "bass", "drums", "vocals"]


def unruly(seed):
    """Return a transcription and options. Everything that can change in it may."""
    rng = random.Random(seed)
    step = rng.choice([0.2, 0.5, 0.5, 0.8, 2.5])
    gaps = [step * rng.choice([1, 1, 1, 1, 0.9, 1.2, 0.4, 6]) for _ in range(rng.randint(0, 20))]
    beats = tuple(accumulate(gaps, initial=rng.uniform(0, 2)))
    end = beats[-1] + 3 * step
    meter = rng.choice(METERS)
    downbeats = beats[rng.randint(0, 2) :: Meter.parse(meter).beats_per_bar]
    if rng.random() < 0.3:
        downbeats = tuple(beat for beat in beats if rng.random() < 0.3)

    def changes(kind, values):
        times = [0, *sorted(rng.uniform(0, end) for _ in range(2))] if rng.random() < 0.3 else []
        return tuple(kind(time, rng.choice(values)) for time in times)

    chosen = [*rng.sample(BAND, rng.randint(0, 2)), rng.choice(list(INSTRUMENTS))]
    played = Transcription(
        parts=tuple(_part(name, end, step, rng) for name in dict.fromkeys(chosen)),
        meter=rng.choice([meter, meter, meter, None]),
        beats=beats if rng.random() < 0.9 else (),
        downbeats=downbeats,
        swing=rng.random() < 0.2,
        meter_changes=changes(MeterChange, METERS),
        tempo_changes=changes(TempoChange, [40, 97.3, 200]),
        key_changes=changes(KeyChange, [str(Key(n, "minor")) for n in range(-7, 8)]),
    )
    options = NotationOptions(
        simplify=rng.choice([0, 0, 0, 1, 2, 3]),
        transpose=rng.choice([0, 0, -7, 1, 6]),
        capo=rng.choice([None, None, 3]),
    )
    return played if played.key_changes else find_harmony(played), options


def _part(name, end, step, rng):
    instrument, notes, time = INSTRUMENTS[name], [], rng.uniform(0, end)
    lowest, highest = rng.choice([(instrument.lowest, instrument.highest), (31, 96), (57, 64)])
    if name == "drums":
        lowest, highest = 35, 81  # all that General MIDI and LilyPond have names for
    for _ in range(rng.randint(1, 40)):
        time += step * rng.choice([0, 0, 0.02, 1 / 8, 1 / 6, 1 / 4, 1 / 3, 1 / 2, 1, rng.random()])
        time = rng.uniform(0, end) if rng.random() < 0.08 else time
        offset = time + step * rng.choice([0.01, 0.2, 0.5, 1, 3, 9])
        pitch, confidence = rng.randint(lowest, highest), rng.choice([1, 1, rng.random(), 0])
        notes.append(Note(time, offset, pitch, rng.randint(1, 127), confidence))
    return Part(name, instrument.family, tuple(sorted(notes, key=lambda note: note.onset)))


unruly_music = st.integers(0, 2**32).map(unruly)


def marked(seed):
    """Return unruly music with any marks, pins and directions, for any other instrument."""
    (played, options), rng = unruly(seed), random.Random(seed)
    end = max(note.offset for part in played.parts for note in part.notes)

    def directions():
        starts = (rng.uniform(0, end) for _ in range(rng.randint(0, 4)))
        return tuple(
            Direction(t, t + rng.uniform(0.1, 4), rng.choice(get_args(DirectionKind)))
            for t in starts
        )

    def adorned(note):
        marks = tuple(rng.sample(get_args(Mark), rng.choice([0, 1, 1, 2])))
        beats, string = rng.choice([None] * 6 + [0.5, 1 / 3, 2.0]), rng.choice([None] * 6 + [1, 4])
        return replace(
            note, marks=marks, bend=rng.choice([0] * 6 + [2]), written_beats=beats, string=string
        )

    parts = tuple(
        replace(part, notes=tuple(map(adorned, part.notes)), directions=directions())
        for part in played.parts
    )
    other = rng.choice([each for each in INSTRUMENTS.values() if each.family != "drums"])
    part_as = ((parts[0].name, other),) * (rng.random() < 0.4 and parts[0].family != "drums")
    return replace(played, parts=parts, directions=directions()), replace(options, part_as=part_as)


marked_music = st.integers(0, 2**32).map(marked)
