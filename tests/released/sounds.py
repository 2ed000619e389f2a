"""Sounds that are made again for each run, since they would be large to keep."""

import numpy as np
import soundfile

from tests.synthesis import RATE, piano_tone, render, tune

MELODY = tune((60, 64, 67, 72, 69, 65, 62, 71))
# An instrument of each class that the papers' models tell apart, and how hard it is driven.
_INSTRUMENTS = {"keyboard": 0.3, "vocal": 1, "bass": 2, "string": 4, "guitar": 8, "flute": 16}


def write_notes(path, notes=MELODY):
    soundfile.write(path, render(notes, notes[-1].offset + 0.5), RATE)
    return path


def write_keys(path):
    """An octave for `mimt calibrate`."""
    return write_notes(path, tune(range(60, 73), step=0.7))


def write_nsynth(folder, families=("keyboard",), step=4):
    (folder / "audio").mkdir(parents=True)
    (folder / "examples.json").write_text("{}")
    for family in families:
        for number in range(3):
            for pitch in range(40, 90, step):
                tone = piano_tone(pitch, 1.5, 16_000) * (_INSTRUMENTS[family] + 0.4 * number)
                name = f"{family}_acoustic_{number:03}-{pitch:03}-100.wav"
                soundfile.write(folder / "audio" / name, 0.5 * np.tanh(tone), 16_000)
    return folder


def write_orchestra(folder):
    return write_nsynth(folder, tuple(_INSTRUMENTS), step=12)


def write_multitrack(folder, hz=90):
    """A low tone and strokes of noise, laid out as a song of MUSDB. Return the stems."""
    folder.mkdir(parents=True)
    time = np.arange(44_100) / 44_100
    bass = 0.2 * np.sin(2 * np.pi * hz * time)
    drums = np.random.default_rng(hz).normal(0, 0.3, len(time)) * np.exp(-9 * (time % 0.2))
    stems = {"bass": bass, "drums": drums, "mixture": bass + drums}
    for name, samples in stems.items():
        soundfile.write(folder / f"{name}.wav", samples, 44_100, "FLOAT")
    return stems


def write_training_data(folder):
    """What the recipes in files/recipes/tiny train on, but for the slow ones of the papers."""
    write_nsynth(folder / "keyboards")
    for song, hz in (("train/a", 70), ("train/b", 110), ("test/c", 90)):
        write_multitrack(folder / "songs" / song, hz)
    return folder
