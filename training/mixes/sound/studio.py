"""What happens to sound between the player and the file: amplifiers, desks, rooms and noise."""

from functools import cache

import numpy as np
import soxr
from numpy.random import Generator
from numpy.typing import NDArray
from scipy import fft, ndimage, signal

from mimt.notes.network.envelopes import SAMPLE_RATE
from training.mixes.material import Material, pick
from training.mixes.sound.sampler import Audio, Stem, add_at, decay
from training.mixes.sound.top_octave import Spectra, as_delivered, treble_spectrum

# Filters wrap around, so the start of every rendering is spoilt and must be thrown away.
SPOILT_SAMPLES = 20_880
_HEARD_IN_HALLS = ("strings", "brass", "reed", "flute", "organ")  # from far, with soft attacks
_EQUALISER_HZ = np.geomspace(25, SAMPLE_RATE / 2, 400)


def rms(audio: Audio) -> float:
    return float(np.sqrt(np.dot(audio, audio) / len(audio))) + 1e-9


def amplified(stem: Stem, drive_db: float, material: Material, rng: Generator) -> Stem:
    """Return the stem through an overdriven amplifier and, for a guitar, its cabinet."""
    low_cut = signal.butter(1, rng.uniform(40, 350), "highpass", fs=SAMPLE_RATE, output="sos")
    tight = signal.sosfilt(np.tile(low_cut, (2, 1)), stem.audio).astype(np.float32)
    fine = soxr.resample(tight, 1, 2, "LQ")  # against aliasing
    bias = np.float32(rng.uniform(0, 0.4))
    clipped = np.tanh(fine * np.float32(10 ** (drive_db / 20) / rms(fine)) + bias) - np.tanh(bias)
    audio = soxr.resample(clipped, 2, 1, "LQ")[: len(stem.audio)]
    audio -= audio.mean()
    if stem.family == "guitar" and material.cabinets and rng.random() < 0.85:
        cabinet = pick(material.cabinets, rng).audio[:1024].astype(np.float32)
        audio = fft.irfft(fft.rfft(audio) * fft.rfft(cabinet, len(audio)), len(audio))
    return Stem(stem.family, audio * np.float32(rms(stem.audio) / rms(audio)), stem.notes)


def compression(audio: Audio, rng: Generator) -> Audio:
    """Return a compressor's gain at each sample."""
    hop = 80
    power = np.mean(audio[: len(audio) // hop * hop].reshape(-1, hop) ** 2, axis=1)
    width = 2 * int(rng.integers(3, 25)) + 1
    held = ndimage.maximum_filter1d(power, width, origin=width // 2)  # fast attack, slow release
    level = ndimage.uniform_filter1d(held, 5) / (power.mean() * rng.uniform(0.2, 1.5) + 1e-12)
    gain = np.maximum(level, 1) ** -rng.uniform(0.1, 0.4)
    return np.interp(np.arange(len(audio)), np.arange(len(gain)) * hop, gain).astype("f")


def in_one_room(
    stems: list[Stem], length: int, material: Material, rng: Generator
) -> tuple[Spectra, Spectra]:
    """Return each stem's spectrum, and the filter that equalises it and adds its echoes.

    The equalisers do not change a stem's level.
    """
    spectra, equalisers, sends = fft.rfft(np.array([s.audio for s in stems], np.float32)), [], []
    wetness = 0 if rng.random() < 0.15 else 10 ** rng.uniform(-1.1, 0.1 if len(stems) < 3 else -0.2)
    if all(stem.family in _HEARD_IN_HALLS for stem in stems) and rng.random() < 0.2:
        wetness = rng.uniform(0.8, 2.2)
    for stem, spectrum in zip(stems, spectra, strict=True):
        gains = _equaliser(length, stem.family, rng)
        gains *= np.linalg.norm(spectrum) / (np.linalg.norm(spectrum * gains) + 1e-9)
        equalisers.append(gains)
        sends.append(rng.uniform(0.4, 1.2) * (0.3 if stem.family == "bass" else 1))
    room = fft.rfft(_room(material, rng), length) * np.float32(wetness)
    filters = np.array(equalisers) * (1 + np.array(sends, np.float32)[:, None] * room)
    return spectra, (filters * _equaliser(length, "mix", rng)).astype(np.complex64)


def mix_down(
    stems: list[Stem], length: int, material: Material, rng: Generator
) -> tuple[Audio, Audio, Spectra]:
    """Return the mix, its treble, and each stem's spectrum as it went into the mix."""
    spectra, filters = in_one_room(stems, length, material, rng)
    placed = spectra * filters
    audio = fft.irfft(placed.sum(axis=0), length)
    treble = fft.irfft(treble_spectrum(stems, spectra, filters, rng), length)
    if rng.random() < 0.35:
        gain = compression(audio, rng)
        audio, treble = audio * gain, treble * gain
    if rng.random() < 0.15:
        ceiling = np.float32(rms(audio) * rng.uniform(2, 5))
        audio = np.tanh(audio / ceiling) * ceiling
    return _with_noise(audio, rng), as_delivered(treble, rms(audio), rng), placed


@cache
def _equaliser_points(length: int) -> NDArray[np.intp]:
    return np.searchsorted(_EQUALISER_HZ[:-1], fft.rfftfreq(length, 1 / SAMPLE_RATE))


def _equaliser(length: int, family: str, rng: Generator) -> Audio:
    hz, depth = _EQUALISER_HZ, rng.uniform(0.5, 2.5 if family == "mix" else 5)
    place, bands = np.linspace(0, 1, len(hz)), rng.integers(5, 24)
    decibels = np.interp(place, np.linspace(0, 1, bands), rng.normal(0, depth, bands))
    decibels += place * rng.normal(4 if family in ("vocals", "drums") else 1, 2 * depth)
    gain = 10 ** (decibels / 20)
    if rng.random() < 0.3:
        highest_cut = {"bass": 90, "drums": 90, "mix": 110}.get(family, 250)
        gain /= np.sqrt(1 + (rng.uniform(30, highest_cut) / hz) ** 4)
    if rng.random() < (0.4 if family == "bass" else 0.15):
        lowest_cut = {"bass": 250, "drums": 4000, "mix": 3500}.get(family, 1500)
        cutoff = np.exp(rng.uniform(np.log(lowest_cut), np.log(8000)))
        gain /= np.sqrt(1 + (hz / cutoff) ** (pick((4, 40), rng) if family == "mix" else 4))
    return gain.astype(np.float32)[_equaliser_points(length)]


def _room(material: Material, rng: Generator) -> Audio:
    """Return reflections of unit energy, without the direct sound."""
    if material.rooms and rng.random() < 0.35:
        response = pick(material.rooms, rng).audio[:SPOILT_SAMPLES].astype(np.float32)
        response *= decay(len(response), rng.uniform(0.15, 1))
    else:
        seconds = np.exp(rng.uniform(np.log(0.15), np.log(1.8))) / 6.9  # from the RT60
        noise = rng.standard_normal(SPOILT_SAMPLES, np.float32)
        dull = ndimage.uniform_filter1d(noise, int(rng.integers(2, 8)))
        response = dull * decay(len(noise), seconds) + 0.4 * noise * decay(len(noise), seconds / 2)
    response[: rng.integers(30, 300)] = 0
    return response / (np.linalg.norm(response) + 1e-9)


def _with_noise(audio: Audio, rng: Generator) -> Audio:
    """Add hiss, rumble, hum, and the knocks of pedals, keys and chairs, which are not drums."""
    white = rng.standard_normal(len(audio), np.float32)
    noise = 0.05 * white + ndimage.uniform_filter1d(white, int(np.exp(rng.uniform(0, 6))))
    if rng.random() < 0.1:
        phase = np.arange(len(audio), dtype=np.float32) * (
            2 * np.pi * pick((50, 60), rng) / SAMPLE_RATE
        )
        noise += rms(noise) * rng.uniform(0.3, 2) * np.sin(phase * pick((1, 2), rng))
    for _ in range(rng.poisson(pick((0, 0, 0.6), rng) * len(audio) / SAMPLE_RATE)):
        knock = ndimage.uniform_filter1d(white[:2000], int(np.exp(rng.uniform(0, 5))))
        knock *= decay(len(knock), rng.uniform(0.002, 0.03))
        knock *= rms(audio) * rng.uniform(0.02, 0.2) / rms(knock)
        add_at(audio, knock, rng.uniform(0, len(audio) / SAMPLE_RATE))
    return audio + noise * np.float32(rms(audio) / rms(noise) * 10 ** (-rng.uniform(20, 65) / 20))
