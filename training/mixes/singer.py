"""Lay a stretch of real singing over a band, retuned to suit its key."""

import numpy as np
from numpy.random import Generator

from mimt.notes.network.envelopes import SAMPLE_RATE
from training.data.songs import OFFSET, ONSET, Notes
from training.data.sounds import Waveform
from training.mixes.material import pick
from training.mixes.passages import pitch_classes
from training.mixes.sound.pedals import rasp
from training.mixes.sound.sampler import Stem, add_at, retuned

# Retuning as on a tape also resizes the throat, which makes many singers out of few.
_SHIFTS = np.arange(-3, 6)


def sing(voices: list[Waveform], band: Notes, tuning: float, length: int, rng: Generator) -> Stem:
    voice = pick(voices, rng, [len(voice.labels) for voice in voices])
    seconds = length / SAMPLE_RATE
    sung = np.array([(*label[:3], 1.0) for label in voice.labels])
    start = max(0, rng.choice(sung[:, ONSET]) - seconds * rng.uniform(0.2, 0.8))
    key, tune = pitch_classes(band, 0, seconds), pitch_classes(sung, start, start + seconds)
    fits = np.array([np.sqrt(key) @ np.roll(tune, shift) for shift in _SHIFTS])
    shift = _SHIFTS[((fits + 1e-6) * rng.uniform(0.8, 1, len(fits))).argmax()]
    semitones = shift + tuning + rng.normal(0, 0.08)
    wave = retuned(voice.audio[int(start * SAMPLE_RATE) :], semitones, length)
    audio = np.zeros(length, np.float32)
    add_at(audio, wave / np.float32(voice.level), 0)
    if rng.random() < 0.2:
        audio = rasp(audio, SAMPLE_RATE, rng)
    if rng.random() < 0.15:  # doubled, or with a slap-back echo
        add_at(audio, audio * np.float32(rng.uniform(0.2, 0.6)), rng.uniform(0.01, 0.12))
    times = (sung[:, :2] - start) / 2 ** (semitones / 12)
    notes = np.column_stack([times, sung[:, 2] + shift, sung[:, 3]])
    notes = notes[(notes[:, OFFSET] > 0) & (notes[:, ONSET] < seconds)]
    for note in notes:
        first, last = (note[:2].clip(0) * SAMPLE_RATE).astype(int)
        note[3] = np.sqrt(np.mean(audio[first : last + 1] ** 2)) + 1e-3
    return Stem("vocals", audio, notes)
