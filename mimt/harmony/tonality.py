"""How well each of the 24 keys explains a passage: a linear model, the same for every tonic.

Keys are numbered from C major (0) to B major, and then from C minor (12).
"""

import numpy as np

from mimt.harmony.chroma import Chroma
from mimt.runtime.bundled import MODELS
from mimt.runtime.fitted import read_fitted

KIND, FORMAT = "keys", 1
# How sharply a beat is given to its best triad, and how much the bass says about the root.
TRIAD_SHARPNESS, ROOT_IN_BASS = 8.0, 0.3

_TRIADS = np.array(
    [np.isin((np.arange(12) - root) % 12, (0, third, 7)) for third in (4, 3) for root in range(12)]
) / np.sqrt(3)


def key_scores(chroma: Chroma, beats: np.ndarray) -> np.ndarray:
    """Return each key's log odds on the beats with these indices."""
    weights = read_fitted(MODELS / "keys.json", KIND, FORMAT)["weights"]
    return np.einsum("tlp,mlp->mt", evidence(chroma, beats), weights).ravel()


def evidence(chroma: Chroma, beats: np.ndarray) -> np.ndarray:
    """Return, as seen from each of the twelve tonics, six lines of twelve pitch classes.

    They hold the share of all notes, of the bass, of the bass on downbeats, of the top notes, and
    of the major and the minor triads on each root.
    """
    notes, bass = chroma.notes[beats], chroma.bass[beats]
    fit = chroma.shape[beats] @ _TRIADS.T + ROOT_IN_BASS * np.tile(bass, 2)
    triads = np.exp(TRIAD_SHARPNESS * fit)
    triads *= notes.any(axis=1, keepdims=True) / triads.sum(axis=1, keepdims=True)
    lines = [
        _shares(notes / np.maximum(notes.sum(axis=1, keepdims=True), 1)),
        _shares(bass),
        _shares(bass[chroma.place[beats] == 0]),
        _shares(chroma.top[beats]),
        *_shares(triads).reshape(2, 12),
    ]
    return np.array([np.roll(np.sqrt(lines), -tonic, axis=1) for tonic in range(12)])


def _shares(rows: np.ndarray) -> np.ndarray:
    return rows.sum(axis=0) / max(rows.sum(), 1e-9)
