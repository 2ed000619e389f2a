"""A mix's sound from 8 to 16 kHz. Drums have their own; the rest is made by band replication."""

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy import fft

from training.mixes.material import pick
from training.mixes.sound.sampler import Audio, Stem

Spectra = NDArray[np.complex64]

# The part of the spectrum that is copied upwards: 4.8 to 7.5 kHz, short of the resampler's edge.
_COPIED = (0.6, 0.94)
# How much a family falls from there to 8 kHz, at least and at most. A singer's "s" hardly does.
_FALL_DB = {"vocals": (-3, 10)}
_USUAL_FALL_DB = (2, 16)


def treble_spectrum(
    stems: list[Stem], spectra: Spectra, filters: Spectra, rng: Generator
) -> Spectra:
    """Return the spectrum of the mix's treble, through the top of each stem's own filter."""
    total = np.zeros(spectra.shape[1], np.complex64)
    height = np.linspace(0, 1, len(total), dtype=np.float32)
    for stem, spectrum, shape in zip(stems, spectra, filters, strict=True):
        if stem.treble is None:
            own = _replicated(spectrum * shape)
            decibels = (
                -rng.uniform(*_FALL_DB.get(stem.family, _USUAL_FALL_DB))
                - rng.uniform(4, 30) * height
            )
        else:
            own = fft.rfft(stem.treble) * _replicated(shape)
            decibels = rng.normal(0, 3) + rng.normal(0, 5) * height
        total += own * np.exp(np.float32(np.log(10) / 20) * decibels)
    return total


def as_delivered(treble: Audio, level: float, rng: Generator) -> Audio:
    """Add hiss to the treble of a mix of this RMS, and cut it as low rates and codecs do."""
    kept = pick((0, rng.uniform(0.2, 1), 1), rng, (0.12, 0.18, 0.7))
    hiss = rng.standard_normal(len(treble), np.float32) * level * 10 ** (-rng.uniform(40, 80) / 20)
    if kept == 1:
        return treble + hiss
    spectrum = fft.rfft(treble + hiss)
    spectrum[int(kept * len(spectrum)) :] = 0
    return fft.irfft(spectrum, len(treble))


def joined(audio: Audio, treble: Audio) -> Audio:
    """Invert `split_treble`."""
    spectrum = np.concatenate([fft.rfft(audio)[:-1], fft.rfft(treble)])
    return fft.irfft(2 * spectrum, 2 * len(audio))


def _replicated(spectrum: Spectra) -> Spectra:
    first, last = (int(share * len(spectrum)) for share in _COPIED)
    return np.resize(spectrum[first:last], len(spectrum))
