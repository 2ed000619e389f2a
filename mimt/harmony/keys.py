"""Find the key, and the places where it changes for long enough to need a new signature."""

from itertools import repeat

import numpy as np

from mimt.harmony.chroma import Chroma
from mimt.harmony.tonality import key_scores
from mimt.music.signatures import Key
from mimt.music.viterbi import cheapest_path

# How often each degree sounds in a key. These only find where the scale changes.
MAJOR = (5.0, 0.3, 3.0, 0.5, 4.0, 2.8, 0.4, 4.6, 0.5, 2.8, 0.7, 2.2)
MINOR = (5.0, 0.5, 2.6, 4.0, 0.6, 3.0, 0.5, 4.6, 2.0, 0.7, 2.6, 1.0)
# In log odds. A visit to a neighbouring key is written with accidentals, unless it is a long one.
CHANGE_COST, NEIGHBOUR_CHANGE_COST = 20.0, 30.0
# Half of all pieces end on their tonic, and nineteen in twenty of those that end where they began.
ENDING_ODDS, HOMECOMING_ODDS = 1.0, 3.0

_PROFILES = np.array([np.roll(shape, tonic) for shape in (MAJOR, MINOR) for tonic in range(12)])
_LOG_SHARES = np.log(_PROFILES / _PROFILES.sum(axis=1, keepdims=True))


def find_keys(chroma: Chroma, *, prefer_sharps: bool) -> tuple[Key, list[Key]]:
    """Return the prevailing key, and the key on each beat."""
    keys = [_key(index, prefer_sharps) for index in range(24)]
    scales = _scales(chroma, np.array([key.fifths for key in keys]))
    # Passages in one scale are judged together, and again once two scales prove to be one key's.
    for _ in range(2):
        best = {scale: keys[_best_key(chroma, scales == scale)] for scale in set(scales.tolist())}
        local = [best[scale] for scale in scales.tolist()]
        scales = np.array([key.fifths for key in local])
    return max(dict.fromkeys(local), key=local.count), local


def _scales(chroma: Chroma, fifths: np.ndarray) -> np.ndarray:
    """Return the signature that fits each beat. It changes only at bar lines."""
    bars = np.flatnonzero((chroma.place == 0) | (np.arange(len(chroma)) == 0))
    shares = chroma.notes / np.maximum(chroma.notes.sum(axis=1, keepdims=True), 1)
    costs = -np.add.reduceat(shares, bars) @ _LOG_SHARES.T
    distance = np.abs((fifths[:, None] - fifths + 6) % 12 - 6)
    moves = np.where(distance <= 1, NEIGHBOUR_CHANGE_COST, CHANGE_COST) * (1 - np.eye(24))
    return fifths[np.repeat(cheapest_path(costs, repeat(moves)), np.diff(bars, append=len(chroma)))]


def _best_key(chroma: Chroma, is_included: np.ndarray) -> int:
    scores = key_scores(chroma, np.flatnonzero(is_included))
    if chroma.ending is not None and is_included[-1]:
        opening = chroma.bass[chroma.bass.sum(axis=1) > 0.2][:2].sum(axis=0)
        came_home = opening.any() and opening.argmax() == chroma.ending
        scores[chroma.ending :: 12] += HOMECOMING_ODDS if came_home else ENDING_ODDS
    return int(scores.argmax())


def _key(index: int, prefer_sharps: bool) -> Key:
    is_minor, tonic = divmod(index, 12)
    fifths = (7 * tonic - 3 * is_minor + 6) % 12 - 6
    if fifths == -6 and prefer_sharps and not is_minor:
        fifths = 6
    return Key(fifths, "minor" if is_minor else "major")
