"""One piece of a drum kit, as a drummer tunes it and an engineer treats it."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy import signal

from mimt.notes.network.treble import WIDE_RATE
from training.data.sounds import Waveform
from training.mixes.sound.sampler import Audio, decay, retuned

_CYMBALS = (49, 51, 52, 53, 55, 57, 59)
_SNARES_AND_TOMS = (38, 39, 40, 41, 43, 45, 47, 48, 50)
_KICKS, _OPEN_HI_HAT = (35, 36), 46
_SHELF = signal.butter(1, 3500, "highpass", fs=WIDE_RATE)


@dataclass(frozen=True)
class Piece:
    """`tuning` is in semitones. `band` is added to the sound `boost` times over.

    `brightness` is the gain of a high shelf: a kick's click or a snare's wires can mimic a hi-hat.
    """

    tuning: float
    ring_seconds: float
    band: tuple[np.ndarray, np.ndarray]
    boost: float
    brightness: float
    plate: Audio | None

    @classmethod
    def random(cls, key: int, rng: Generator, *, is_loud: bool = False) -> "Piece":
        ring = np.exp(rng.uniform(-2.3, 2)) * (8 if key in _CYMBALS else 1)
        if key == _OPEN_HI_HAT:  # from half open to wide open
            ring = np.exp(rng.uniform(-1.3, 1))
        hz = np.exp(rng.uniform(np.log(100), np.log(12_000)))
        band = signal.iirpeak(hz, max(rng.uniform(0.6, 2), hz / 5000), WIDE_RATE)
        plate = _plate(rng) if key in _SNARES_AND_TOMS and rng.random() < 0.28 else None
        boost, brightness = np.exp(rng.normal(0, 0.7)) - 1, np.exp(rng.normal(0.15, 0.6))
        if key in _KICKS and rng.random() < (0.7 if is_loud else 0.15):
            brightness *= rng.uniform(2, 9)  # the beater's click, which cuts through guitars
        return cls(rng.normal(0, 1.9), ring, band, boost, brightness, plate)

    def stroke(self, sound: Waveform, rng: Generator) -> Audio:
        """Return one stroke at `WIDE_RATE`, at about unit level."""
        longest = int(min(2.5, 4 * self.ring_seconds) * WIDE_RATE)
        dry = retuned(sound.audio, self.tuning + rng.normal(0, 0.15), longest)
        dry *= decay(len(dry), self.ring_seconds, WIDE_RATE) / np.float32(sound.level)
        wave = dry + self.boost * signal.lfilter(*self.band, dry)
        wave += (self.brightness - 1) * signal.lfilter(*_SHELF, wave)
        wave *= np.linalg.norm(dry) / (np.linalg.norm(wave) + 1e-9)
        if self.plate is not None:
            wave = signal.fftconvolve(wave, self.plate)
        return wave.astype(np.float32)


def _plate(rng: Generator) -> Audio:
    """Return a drum's own reverberation, long or gated. It is easily taken for a crash."""
    length = int(rng.uniform(0.15, 0.9) * WIDE_RATE)
    is_gated = length < 0.45 * WIDE_RATE and rng.random() < 0.6
    noise = rng.standard_normal(length, np.float32)
    noise[2:] -= np.float32(rng.uniform(-0.3, 0.9)) * noise[:-2]
    noise[1:] += noise[:-1]  # a plate is dull at the very top
    tail = noise * decay(length, length / WIDE_RATE / (1 if is_gated else 4), WIDE_RATE)
    tail *= rng.uniform(0.3, 1.5) / np.linalg.norm(tail)
    tail[0] = 1
    return tail / np.float32(np.linalg.norm(tail) ** 0.5)
