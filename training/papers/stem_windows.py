"""The envelope detector's examples, from the separator's stems of the main detector's mixes."""

from collections import defaultdict

import numpy as np
from tqdm import trange

from mimt.audio.recording import Recording
from mimt.notes.papers import envelope_mlp as method
from mimt.notes.papers.steps import KEYS, RATE
from mimt.separation.choosing import BUNDLED_MODEL
from mimt.separation.splitting import split
from mimt.separation.trained import TrainedSeparator
from training.data.songs import ONSET, PITCH
from training.mixes.material import Material
from training.mixes.mixing import Mix, draw_mix

_SECONDS = 10
# Of the windows with no onset. It raises the odds as much, so that the threshold of 0.85 that suits
# an MLP trained on halves stands for a true chance of 0.3.
_KEPT_SHARE = 0.075


def stem_examples(material: Material, count: int, seed: int) -> dict[str, tuple[np.ndarray, ...]]:
    """Return each stem's windows, and whether a note starts in each."""
    separator, rows = TrainedSeparator(BUNDLED_MODEL), defaultdict(list)
    for index in trange(count, desc="mixes"):
        rng = np.random.default_rng([seed, index])
        mix = draw_mix(material, _SECONDS * RATE, rng)
        audio = np.concatenate(list(split([mix.audio[None]], RATE, separator)), axis=-1)[:, 0]
        stems = {
            name: Recording(own, RATE) for name, own in zip(separator.stems, audio, strict=True)
        }
        stems = method.pitched_stems(stems, Recording(mix.audio, RATE))
        for name, (volumes, is_own) in method.stem_volumes(stems, 440).items():
            is_onset, windows = _onsets(mix, volumes.shape), method.envelope_windows(volumes)
            is_beside = np.roll(is_onset, 1, axis=1) | np.roll(is_onset, -1, axis=1)
            is_kept = is_onset | (~is_beside & (rng.random(volumes.shape) < _KEPT_SHARE))
            for key, frames in enumerate(map(np.flatnonzero, is_own & is_kept)):
                rows[name].append(
                    (method.with_relatives(windows, key, frames), is_onset[key, frames])
                )
    return {name: tuple(map(np.concatenate, zip(*own, strict=True))) for name, own in rows.items()}


def _onsets(mix: Mix, shape: tuple[int, ...]) -> np.ndarray:
    is_onset = np.zeros(shape, bool)
    for notes in (notes for family, notes in mix.parts if family != "drums"):
        keys = notes[:, PITCH].astype(int) - KEYS.start
        frames = (notes[:, ONSET] * RATE / method.CHUNK).round().astype(int)
        inside = (keys >= 0) & (keys < shape[0]) & (frames >= 0) & (frames < shape[1])
        is_onset[keys[inside], frames[inside]] = True
    return is_onset
