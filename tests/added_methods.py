"""A new entry for each table of methods. Each leaves its own trace in the result."""

import numpy as np

from mimt import Note, Part
from mimt.music.signatures import Meter
from mimt.notes import DETECTORS
from mimt.rhythm import BEAT_TRACKERS, METER_METHODS, TEMPO_METHODS, BeatGrid, TempoRule, Track
from mimt.runtime.methods import Method
from mimt.separation import SEPARATORS
from mimt.separation.choosing import Choice


class Halves:
    stems, context_frames = ("vocals", "other"), 0

    def masks(self, spectra):
        return np.full((2, 1, *spectra.shape[1:]), 0.5, np.float32)


def note_for_each_stem(recording, request):
    notes = (Note(n, n + 0.5, 70 + len(request.stems)) for n in range(int(recording.seconds)))
    return (Part("flute", "flute", tuple(notes)),)


def metronome(evidence, tempo):
    return [Track(np.arange(0, evidence.seconds, 0.75))]


def in_seven(evidence, tracks):
    return BeatGrid.regular(tracks[0].beats, 0, Meter(7, 4))


ENTRIES = [
    (
        SEPARATORS,
        Method("halves", lambda options: Choice("mine", Halves, {"vocals": 1, "other": 1})),
    ),
    (DETECTORS, note_for_each_stem),
    (BEAT_TRACKERS, Method("a metronome", metronome)),
    (METER_METHODS, Method("always 7/4", in_seven)),
    (TEMPO_METHODS, Method("always 77", lambda evidence: TempoRule(estimate=lambda beats: 77.0))),
]
