"""How well each of the 24 keys explains a passage: a linear model, the same for every tonic.

Keys are numbered from C major (0) to B major, and then from C minor (12).
"""

import numpy as np

from mimt.harmony.chroma import Chroma

# Printed by `python -m benchmarks.fit_keys`. A row per line of `evidence`, from the tonic up.
# fmt: off
_WEIGHTS = np.array([
    [  # major
        [ 2.35, -1.57, -0.43, -1.12,  0.91,  0.51, -1.49,  1.75, -0.38, -0.32, -1.09,  0.48],
        [ 1.57, -0.82, -0.37, -0.48,  0.73,  0.45,  0.13,  1.45,  0.24,  0.83, -0.66,  0.24],
        [ 1.19, -0.31,  0.38, -0.96, -0.35,  0.37, -0.22, -0.08, -0.44,  0.42,  0.14, -0.73],
        [ 1.85, -1.27,  0.64, -0.49,  1.79,  0.32, -1.40,  1.66, -0.42, -0.08, -1.28, -0.23],
        [ 3.31, -1.15, -1.93, -0.31, -1.51,  2.16, -0.27,  1.88,  0.22, -1.08, -1.06, -0.79],
        [ 0.26, -0.92,  0.79, -0.60,  2.08,  0.02, -0.39, -0.78, -0.16,  0.94, -0.98, -1.34],
    ],
    [  # minor
        [ 2.60, -2.12,  0.67,  2.11, -1.47,  0.53, -1.43,  2.25, -0.13, -2.27, -0.18, -0.17],
        [ 1.59, -1.45, -0.39,  0.42, -1.47,  0.54, -1.22,  0.44,  0.01, -0.97,  0.13, -0.94],
        [ 1.90, -1.12,  0.06, -0.15, -0.45,  0.11, -0.83,  0.72,  0.84, -0.50, -0.09,  0.09],
        [ 1.20, -2.27,  0.14,  0.76, -0.69, -0.31, -1.34,  2.09, -0.64, -0.47,  0.50, -0.06],
        [ 0.37, -1.07, -1.26,  0.48, -0.56, -0.46, -0.54,  1.88,  1.57, -0.36,  0.66, -0.18],
        [ 4.18, -0.48, -1.10, -0.87,  0.22,  1.10, -0.46, -0.32, -0.48, -0.17, -0.52, -0.02],
    ],
])
# fmt: on
# How sharply a beat is given to its best triad, and how much the bass says about the root.
TRIAD_SHARPNESS, ROOT_IN_BASS = 8.0, 0.3

_TRIADS = np.array(
    [np.isin((np.arange(12) - root) % 12, (0, third, 7)) for third in (4, 3) for root in range(12)]
) / np.sqrt(3)


def key_scores(chroma: Chroma, beats: np.ndarray) -> np.ndarray:
    """Return each key's log odds on the beats with these indices."""
    return np.einsum("tlp,mlp->mt", evidence(chroma, beats), _WEIGHTS).ravel()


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
