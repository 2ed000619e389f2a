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
_GHOST_STEPS = (12, 12, -12, 7, 7, 19, -5, -7)
_STROKE_SECONDS = 0.15
_MASKING = np.array([0.5, 0.5, 1.5, 0.5, 1])  # by drum: guitars hide the metals most
_KEYS = (21, 108)


def misheard(take: Take, rng: Generator) -> Take:
    activations, severity = take.activations, rng.uniform(0.4, 1)
    found, frames = activations.candidates.copy(), activations.sustains.shape[-1]
    found = _with_sure_errors(found, severity, rng)
    # A stroke's strings are early or late together.
    places = (found["time"] / activations.frame_seconds).astype(int).clip(max=frames - 1)
    found["time"] = (found["time"] + 0.02 * severity * _wandering(frames, 2, rng)[places]).clip(0)
    lapses = severity * _wandering(frames, _LAPSE_FRAMES, rng)
    doubt = lapses[places] + rng.normal(-0.3, 1.3, len(found)) * severity
    found["confidence"] = _doubted(found["confidence"], doubt, 1 - 0.4 * severity)
    drums = activations.drums.copy()
    doubt = severity * np.stack([_wandering(len(drums), 4, rng) for _ in drums[0]], axis=1)
    drums[..., HIT] = _doubted(drums[..., HIT], doubt - severity * _MASKING, 1)
    gains = expit(2 + 1.5 * severity * np.stack([_wandering(frames, 8, rng) for _ in range(88)]))
    spoilt = replace(
        activations,
        candidates=found[found["time"].argsort()],
        drums=drums,
        sustains=(activations.sustains * (gains**0.5).astype("f")).astype(np.uint8),
    )
    return replace(take, activations=spoilt, draft=replace(take.draft, parts=parts_of(spoilt)))


def _with_sure_errors(found: np.ndarray, severity: float, rng: Generator) -> np.ndarray:
    """Through an amplifier, notes are heard at a harmonic, and strokes are lost or heard twice."""
    ghosts = found[rng.random(len(found)) < 0.3 * severity]
    ghosts["pitch"] = (ghosts["pitch"] + rng.choice(_GHOST_STEPS, len(ghosts))).clip(*_KEYS)
    ghosts["confidence"] *= rng.uniform(0.3, 1, len(ghosts))
    strokes = (found["time"] / _STROKE_SECONDS).astype(int)
    luck = rng.random(strokes.max(initial=0) + 1)[strokes]
    echoes = found[luck > 1 - 0.15 * severity]
    echoes["time"] += rng.uniform(0.08, 0.2)
    echoes["confidence"] *= 0.7
    found["confidence"][(luck < 0.2 * severity) | (rng.random(len(found)) < 0.15 * severity)] *= 0.1
    return np.concatenate([found, ghosts, echoes])


def _doubted(chances: Array, doubt: Array, sharpness: float) -> Array:
    return expit(sharpness * logit(chances.clip(1e-3, 0.99)) + doubt)


def _wandering(count: int, width: float, rng: Generator) -> Array:
    noise = ndimage.gaussian_filter1d(rng.standard_normal(count), width)
    return noise / noise.std()
