"""Remix stored takes into examples: a few milliseconds each, so that the network gets the time."""

import numpy as np
from numpy.random import Generator

from mimt.separation.bands import BINS, STEMS, features_of, in_bands, power_of
from mimt.separation.spectra import OVERLAP, Samples, Spectra, spectra_of
from training.loop import Example
from training.mixes.material import pick
from training.separator.takes import SAMPLE_RATE, WINDOW, Take

# How often a stem is swapped for another take's. Bass and chords stay together: to tell them apart
# is hard just because they play the same notes at the same time.
_SWAPPED = {"vocals": 0.4, "drums": 0.25}
# A teacher's stems teach only in new company.
_MUSIC_SHARE, _SWAPPED_IN_MUSIC = 0.2, {"vocals": 0.9, "drums": 0.5}
_SECOND_VOICE = 0.12
# Sampled basses are mostly fundamental. Recorded ones often have more in their next harmonics.
_THINNED = {"bass": 0.6, "other": 0.3}
_HZ = (np.arange(BINS + 1) + 0.5) * SAMPLE_RATE / WINDOW
_LOG_BINS = np.log(np.arange(BINS + 1) + 3)


def draw_example(sets: list[list[Take]], music: list[Take], frames: int, rng: Generator) -> Example:
    """Return the features, and the sums in each band from which any mask's error follows.

    For a mask m, a stem's squared error is m² `mix` - 2 m `shared` + `own`.
    Each set of takes is drawn from equally often, as a take may be a few bars or a whole song.
    """
    takes = pick(sets, rng)
    length = (frames + OVERLAP - 1) * WINDOW // OVERLAP
    is_music = bool(music) and rng.random() < _MUSIC_SHARE
    audio = _excerpt(pick(music if is_music else takes, rng), length, rng)
    spare = _excerpt(pick(takes, rng), length, rng)
    if is_music and rng.random() < 0.5:
        spare |= _excerpt(pick(music, rng), length, rng)
    for stem, chance in (_SWAPPED_IN_MUSIC if is_music else _SWAPPED).items():
        if rng.random() < chance and stem in spare:
            audio[stem] = spare[stem]
    if "vocals" in audio and rng.random() < _SECOND_VOICE:
        second = _excerpt(pick(takes, rng), length, rng).get("vocals", 0)
        audio["vocals"] = audio["vocals"] + second * np.float32(rng.uniform(0.3, 0.9))
    spectra = spectra_of(np.stack(list(audio.values())), WINDOW)[..., : BINS + 1]
    spectra *= np.stack([_equaliser(rng) for _ in audio])[:, None]
    for index, stem in enumerate(audio):
        if rng.random() < _THINNED.get(stem, 0):
            spectra[index] = _thinned(spectra[index], rng)
    mix = spectra.sum(axis=0)
    scale = 1 / (power_of(mix).sum() + 1e-12)
    stems, whole = spectra[..., :BINS], mix[:, :BINS]
    playing = [STEMS.index(stem) for stem in audio]
    power = in_bands(power_of(whole)) * scale
    shared, own = np.zeros((2, len(STEMS), *power.shape), np.float32)
    shared[playing] = in_bands(stems.real * whole.real + stems.imag * whole.imag) * scale
    own[playing] = in_bands(power_of(stems)) * scale
    features = features_of(mix[None])
    features[0] += rng.normal(0, 0.15)  # mimt takes the level from a longer stretch
    return {"features": features, "mix": power[None], "shared": shared, "own": own}


def _excerpt(take: Take, length: int, rng: Generator) -> dict[str, Samples]:
    """Return the take's stems from one moment on, at a level that every take shares."""
    start = rng.integers(max(1, max(len(sound.audio) for sound in take.values()) - length))
    audio = {}
    for stem, sound in take.items():
        samples = sound.audio[start : start + length]
        audio[stem] = np.zeros(length, np.float32)
        audio[stem][: len(samples)] = samples * np.float32(1 / sound.level)
    level = np.sqrt(np.mean([samples @ samples for samples in audio.values()]) / length) + 1e-6
    return {stem: samples / np.float32(level) for stem, samples in audio.items()}


def _thinned(spectra: Spectra, rng: Generator) -> Spectra:
    """Turn the lowest octaves down, and keep the level."""
    gains = (1 + (rng.uniform(90, 300) / _HZ) ** 2) ** -rng.uniform(0.5, 1.2)
    power = power_of(spectra).sum(axis=0) + 1e-12
    return spectra * (gains * np.sqrt(power.sum() / (power @ gains**2))).astype(np.float32)


def _equaliser(rng: Generator) -> Samples:
    corners = np.linspace(_LOG_BINS[0], _LOG_BINS[-1], rng.integers(3, 14))
    decibels = np.interp(_LOG_BINS, corners, rng.normal(0, 2.5, len(corners))) + rng.normal(0, 2)
    return (10 ** (decibels / 20)).astype(np.float32)
