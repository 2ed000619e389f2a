"""Remix stored takes into examples: a few milliseconds each, so that the network gets the time."""

import numpy as np
from numpy.random import Generator

from mimt.separation.bands import (
    BINS,
    STEMS,
    TREBLE_BANDS,
    Values,
    features_of,
    in_bands,
    power_of,
    treble_of,
    wide_features_of,
)
from mimt.separation.spectra import OVERLAP, Samples, Spectra, spectra_of
from training.drawing import Example
from training.mixes.material import pick
from training.mixes.sound.pedals import rasp
from training.separator.recipe import Shape
from training.separator.stereo import in_stereo
from training.separator.takes import SAMPLE_RATE, WINDOW, Take

# How often a stem is swapped for another take's. Bass and chords stay together: to tell them apart
# is hard just because they play the same notes at the same time.
_SWAPPED = {"vocals": 0.4, "drums": 0.25}
# A teacher's stems teach only in new company.
_MUSIC_SHARE, _SWAPPED_IN_MUSIC = 0.2, {"vocals": 0.9, "drums": 0.5}
_SECOND_VOICE = 0.12
_STEREO_SHARE = 0.3
# Sampled basses are mostly fundamental. Recorded ones often have more in their next harmonics.
_THINNED = {"bass": 0.65, "other": 0.5}
_HZ = (np.arange(BINS + 1) + 0.5) * SAMPLE_RATE / WINDOW
_LOG_BINS = np.log(np.arange(BINS + 1) + 3)


def draw_example(
    sets: list[list[Take]],
    music: list[Take],
    shape: Shape,
    rng: Generator,
    *,
    rough_voices: float = 0,
) -> Example:
    """Return the features, and the sums in each band from which any mask's error follows.

    For a mask m, a stem's squared error is m² `mix` - 2 m `shared` + `own`.
    Each set of takes is drawn from equally often, as a take may be a few bars or a whole song.
    """
    takes = pick(sets, rng)
    length = (shape.frames + OVERLAP - 1) * WINDOW // OVERLAP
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
    if rough_voices and "vocals" in audio and rng.random() < rough_voices:
        audio["vocals"] = rasp(audio["vocals"], SAMPLE_RATE, rng) * np.float32(rng.uniform(1, 1.4))
    spectra = spectra_of(np.stack(list(audio.values())), WINDOW)
    gains = np.stack([_equaliser(rng) for _ in audio])[:, None]
    treble = treble_of(spectra) * gains[..., -1:] ** 2 * _delivered(rng)
    spectra = spectra[..., : BINS + 1] * gains
    for index, stem in enumerate(audio):
        if rng.random() < _THINNED.get(stem, 0):
            spectra[index] = _thinned(spectra[index], rng)
    if shape.wide and rng.random() < _STEREO_SHARE:
        spectra = np.stack([in_stereo(*each, rng) for each in zip(audio, spectra, strict=True)])
    else:
        spectra = spectra[:, None]
    mix = spectra.sum(axis=0)
    features = wide_features_of(mix, treble.sum(axis=0)) if shape.wide else features_of(mix)
    features[0] += rng.normal(0, 0.15)  # mimt takes the level from a longer stretch
    playing = [STEMS.index(stem) for stem in audio]
    return {"features": features} | _sums(spectra[..., :BINS], treble, playing, shape.bands)


def _sums(stems: Spectra, treble: Values, playing: list[int], bands: int) -> dict[str, Values]:
    """`stems` is (stem, channel, frame, bin). In the treble's broad bands, powers just add up."""
    whole = stems.sum(axis=0)
    sums = np.zeros((2, len(STEMS), treble.shape[1], bands), np.float32)
    products = (stems.real * whole.real + stems.imag * whole.imag, power_of(stems))
    for table, product in zip(sums, products, strict=True):
        table[playing] = np.concatenate([in_bands(product.sum(axis=1)), treble], -1)[..., :bands]
    shared, own = sums / (sums[0].sum() + 1e-12)
    return {"mix": shared.sum(axis=0, keepdims=True).clip(0), "shared": shared, "own": own}


def _delivered(rng: Generator) -> Values:
    """Low rates and codecs cut the treble, and the detector's stems are split without it."""
    kept = pick((0, int(rng.integers(1, TREBLE_BANDS)), TREBLE_BANDS), rng, (0.35, 0.1, 0.55))
    return (np.arange(TREBLE_BANDS) < kept).astype(np.float32)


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
