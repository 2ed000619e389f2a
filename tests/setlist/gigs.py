"""A gig of two songs, of sounds that the finder was not fitted on."""

from pathlib import Path

import numpy as np

from mimt import Note
from mimt.audio import load_recording
from tests.synthesis import RATE, render, tune

# The example is in G major at 108 BPM. The waltz is in E flat major at 150 BPM.
SONGS = ((8.0, 28.0), (44.0, 63.2))


def band():
    return load_recording(Path(__file__).parents[2] / "examples/band.ogg", end=20).resampled(RATE)


def waltz():
    chords = 4 * [(39, 63, 67, 70), (44, 63, 68, 72), (46, 62, 65, 70), (39, 63, 67, 75)]
    notes = tune([chord[0] for chord in chords], start=0, step=1.2)
    for voice in (1, 2, 3):
        for beat in (0.4, 0.8):
            own = tune([chord[voice] for chord in chords], start=beat, step=1.2)
            notes += tuple(Note(n.onset, n.onset + 0.3, n.pitch, 50) for n in own)
    return render(notes, 19.2)


def tuning():
    return 0.3 * render(tune((45, 45, 45, 50, 50), start=0.3, step=1.4), 8)


def applause():
    rng = np.random.default_rng(0)
    claps = rng.normal(size=8 * RATE) * np.repeat(rng.random(8 * 50) ** 3, RATE // 50)
    return 0.2 * claps * np.linspace(1, 0, len(claps))


def gig():
    return np.concatenate([tuning(), band(), applause(), tuning(), waltz()], dtype="f")
