"""Effects that make a steady note waver or repeat, and must not be taken for new notes."""

import numpy as np
from numpy.random import Generator

from mimt.notes.network.envelopes import SAMPLE_RATE
from training.mixes.material import pick
from training.mixes.sound.sampler import Audio, add_at


def with_a_pedal(audio: Audio, rng: Generator) -> Audio:
    return pick((chorus, tremolo, echo), rng, (0.55, 0.2, 0.25))(audio, rng)


def chorus(audio: Audio, rng: Generator) -> Audio:
    """Add a copy that wanders in pitch. A fast one is an organ's rotating speaker."""
    hz, semitones = np.exp(rng.uniform(np.log(0.4), np.log(7))), rng.uniform(0.04, 0.2)
    sweep = min((2 ** (semitones / 12) - 1) / (2 * np.pi * hz), 0.004)
    delay = rng.uniform(0.001, 0.015) + sweep * (1 + _wave(len(audio), hz, rng))
    places = np.arange(len(audio))
    copy = np.interp(places - delay * SAMPLE_RATE, places, audio, left=0)
    return (audio + rng.uniform(0.4, 0.9) * copy).astype(np.float32)


def tremolo(audio: Audio, rng: Generator) -> Audio:
    return audio * (1 + rng.uniform(0.1, 0.4) * _wave(len(audio), rng.uniform(3, 7), rng))


def echo(audio: Audio, rng: Generator) -> Audio:
    seconds, gain, echoed = rng.uniform(0.08, 0.45), rng.uniform(0.1, 0.3), audio.copy()
    for repeat in (1, 2):
        add_at(echoed, audio * np.float32(gain**repeat), repeat * seconds)
    return echoed


def rasp(audio: Audio, rate: float, rng: Generator) -> Audio:
    """Roughen a voice as a rock singer does: an uneven flutter puts noise between its harmonics."""
    places, hz = (
        np.arange(len(audio), dtype=np.float32),
        np.exp(rng.uniform(np.log(60), np.log(500))),
    )
    points = np.arange(0, len(audio), rate / hz)
    swell = np.interp(points, np.linspace(0, len(audio), 6), rng.uniform(0.2, 1, 6))
    flutter = np.interp(places, points, rng.normal(0, rng.uniform(0.2, 0.9), len(points)) * swell)
    return (audio * (1 + flutter) / np.hypot(1, flutter.std())).astype(np.float32)


def _wave(length: int, hz: float, rng: Generator) -> Audio:
    time = np.arange(length, dtype=np.float32) / SAMPLE_RATE
    return np.sin(float(2 * np.pi * hz) * time + rng.uniform(0, 2 * np.pi))
