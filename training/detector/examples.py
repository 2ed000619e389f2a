"""A training example: what the detector is given of one block, and what it should say of it."""

from functools import cache
from pathlib import Path

import numpy as np
from numpy.random import Generator

from mimt.notes.network.blocks import inputs_of
from mimt.notes.network.envelopes import SAMPLE_RATE, samples_needed
from mimt.notes.network.heads import BLOCK_FRAMES
from mimt.notes.network.shares import Values, measured_shares, separated_shares
from mimt.separation.trained import TrainedSeparator
from training.data.songs import OFFSET, ONSET
from training.detector.targets import targets_of
from training.drawing import Example
from training.mixes.material import Material
from training.mixes.mixing import Mix, draw_mix

# So that it also works live, on a stem alone, and with better stems than the separator's.
_WITHOUT_STEMS, _WITH_TRUE_STEMS = 0.2, 0.12

# Each worker opens its own: a session does not survive a fork.
_opened = cache(TrainedSeparator)


def draw_example(material: Material, separator: Path | None, rng: Generator) -> Example:
    mix = draw_mix(material, samples_needed(BLOCK_FRAMES), rng)
    # A quiet block is not always raised to unit RMS, and a file can start or end in mid-note.
    gain = 10 ** (rng.uniform(-20, 0) / 20 if rng.random() < 0.15 else rng.normal(0, 1.5) / 20)
    fader, parts = np.full(len(mix.audio), gain, np.float32), mix.parts
    if rng.random() < 0.06:
        edge = rng.uniform(0.1, 0.4) * len(fader)
        first, last = (edge, len(fader)) if rng.random() < 0.5 else (0, len(fader) - edge)
        fader[: int(first)] = fader[int(last) :] = 0
        parts = [(f, _within(n, first / SAMPLE_RATE, last / SAMPLE_RATE)) for f, n in parts]
    parts = [(family, notes * [1, 1, 1, gain]) for family, notes in parts]
    audio, treble = mix.audio * fader, None if mix.treble is None else mix.treble * fader
    shares = _shares(mix, audio, separator, rng) if separator else None
    return inputs_of(audio, treble, shares) | targets_of(Mix(audio, parts))


def _shares(mix: Mix, audio: Values, separator: Path, rng: Generator) -> Values | None:
    chance = rng.random()
    if chance < _WITHOUT_STEMS:
        return None
    if chance < _WITHOUT_STEMS + _WITH_TRUE_STEMS and (stems := mix.stems()):
        return measured_shares(stems)
    return separated_shares(audio, _opened(separator))


def _within(notes: np.ndarray, first: float, last: float) -> np.ndarray:
    notes = notes[(notes[:, ONSET] < last - 0.03) & (notes[:, ONSET] > first - 0.02)]
    notes[:, OFFSET] = np.minimum(notes[:, OFFSET], last)
    return notes
