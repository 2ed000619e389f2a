"""Spoil a take's activations. The detector is far less sure of real bands than of sampled ones."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator
from scipy import ndimage
from scipy.special import expit, logit

from mimt.form.bars import Array
from mimt.notes.decoding.parts import parts_of
from mimt.notes.network.blocks import HIT
from training.form.takes import Take

_LAPSE_FRAMES = 20  # the detector loses a sound for about this long
_GHOST_STEPS = (12, 12, -12, 7, 19, -5)
_KEYS = (21, 108)


def misheard(take: Take, rng: Generator) -> Take:
    activations, severity = take.activations, rng.uniform(0.4, 1)
    found, frames = activations.candidates.copy(), activations.sustains.shape[-1]
    ghosts = found[rng.random(len(found)) < 0.15 * severity]
    ghosts["pitch"] = (ghosts["pitch"] + rng.choice(_GHOST_STEPS, len(ghosts))).clip(*_KEYS)
    ghosts["confidence"] *= rng.uniform(0.2, 0.9, len(ghosts))
    found = np.concatenate([found, ghosts])
    # A stroke's strings are early or late together.
    places = (found["time"] / activations.frame_seconds).astype(int).clip(max=frames - 1)
    found["time"] = (found["time"] + 0.02 * severity * _wandering(frames, 2, rng)[places]).clip(0)
    lapses = severity * _wandering(frames, _LAPSE_FRAMES, rng)
    doubt = lapses[places] + rng.normal(-0.3, 1.3, len(found)) * severity
    found["confidence"] = _doubted(found["confidence"], doubt, 1 - 0.4 * severity)
    drums = activations.drums.copy()
    doubt = severity * np.stack([_wandering(len(drums), 4, rng) for _ in drums[0]], axis=1)
    drums[..., HIT] = _doubted(drums[..., HIT], doubt, 1)
    gains = expit(2 + 1.5 * severity * np.stack([_wandering(frames, 8, rng) for _ in range(88)]))
    spoilt = replace(
        activations,
        candidates=found[found["time"].argsort()],
        drums=drums,
        sustains=(activations.sustains * (gains**0.5).astype("f")).astype(np.uint8),
    )
    return replace(take, activations=spoilt, draft=replace(take.draft, parts=parts_of(spoilt)))


def _doubted(chances: Array, doubt: Array, sharpness: float) -> Array:
    return expit(sharpness * logit(chances.clip(1e-3, 0.99)) + doubt)


def _wandering(count: int, width: float, rng: Generator) -> Array:
    noise = ndimage.gaussian_filter1d(rng.standard_normal(count), width)
    return noise / noise.std()
