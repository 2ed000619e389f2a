"""How well each of the 24 keys explains a passage: a linear model, the same for every tonic.

Keys are numbered from C major (0) to B major, and then from C minor (12).
"""

import numpy as np
from scipy.special import log_softmax

from mimt.harmony.chroma import Chroma
from mimt.runtime.bundled import MODELS
from mimt.runtime.fitted import read_fitted

KIND, FORMAT = "keys", 1


def key_scores(chroma: Chroma, triads: np.ndarray, beats: np.ndarray) -> np.ndarray:
    """Return each key's log odds on the beats with these indices."""
    weights = read_fitted(MODELS / "keys.json", KIND, FORMAT)["weights"]
    return np.einsum("tlp,mlp->mt", key_cues(chroma, triads, beats), weights).ravel()


def key_cues(chroma: Chroma, triads: np.ndarray, beats: np.ndarray) -> np.ndarray:
    """Return, as seen from each of the twelve tonics, six lines of twelve pitch classes.

    They hold the share of all notes, of the bass, of the bass on downbeats, of the top notes, and
    of the major and the minor triads on each root. `triads` are log probabilities.
    """
    notes, bass = chroma.notes[beats], chroma.bass[beats]
    chords = np.exp(log_softmax(triads[beats, :24], axis=1)) * notes.any(axis=1, keepdims=True)
    lines = [
        _shares(notes / np.maximum(notes.sum(axis=1, keepdims=True), 1)),
        _shares(bass),
        _shares(bass[chroma.place[beats] == 0]),
        _shares(chroma.top[beats]),
        *_shares(chords).reshape(2, 12),
    ]
    return np.array([np.roll(np.sqrt(lines), -tonic, axis=1) for tonic in range(12)])


def _shares(rows: np.ndarray) -> np.ndarray:
    return rows.sum(axis=0) / max(rows.sum(), 1e-9)
