"""Place a mono stem between two loudspeakers, as an engineer would."""

import numpy as np
from numpy.random import Generator

from mimt.separation.spectra import OVERLAP, Spectra

# How far to one side a stem usually is, as a standard deviation, where 1 is the very edge.
_ASIDE = {"vocals": 0.03, "bass": 0.02, "drums": 0.05, "piano": 0.35, "other": 0.5}
_ANYWHERE_SHARE = 0.08  # early stereo records put even the singer or the drums at an edge
# The most that differs between the channels: reverberation, or at 1 a doubled guitar.
_WIDEST = {"vocals": 0.45, "bass": 0.12, "drums": 0.5, "piano": 0.8, "other": 1.2}
_NARROW_BINS = 18  # below 200 Hz, mixes are kept near to mono


def in_stereo(stem: str, spectra: Spectra, rng: Generator) -> Spectra:
    """Return (channel, frame, bin) for (frame, bin), with about the same power."""
    bins = np.arange(spectra.shape[1])
    is_anywhere = rng.random() < _ANYWHERE_SHARE
    places = np.full(len(bins), rng.uniform(-1, 1) if is_anywhere else rng.normal(0, _ASIDE[stem]))
    if stem in ("drums", "piano", "other"):  # cymbals, hands and players stand apart
        corners = np.geomspace(_NARROW_BINS, len(bins), 7)
        places += np.interp(bins, corners, [0, *rng.normal(0, 0.4 * rng.random(), 6)])
    angles = (places.clip(-1, 1) + 1) * np.pi / 4
    width = rng.uniform(0, _WIDEST[stem]) * np.minimum(1, (bins + 1) / _NARROW_BINS)
    turns = np.exp(2j * np.pi * rng.random(len(bins))) * width / np.sqrt(2)
    side = np.roll(spectra, rng.integers(OVERLAP), axis=0) * turns.astype(np.complex64)
    gains = np.stack([np.cos(angles), np.sin(angles)])[:, None].astype(np.float32)
    return (gains * spectra + np.stack([side, -side])) / np.hypot(1, width).astype(np.float32)
