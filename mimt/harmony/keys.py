"""Find the key, and the places where it changes for long enough to need a new signature."""

from itertools import groupby, repeat

import numpy as np

from mimt.harmony.chroma import Chroma
from mimt.signatures import Key
from mimt.viterbi import cheapest_path

MAJOR = (5.0, 0.3, 3.0, 0.5, 4.0, 2.8, 0.4, 4.6, 0.5, 2.8, 0.7, 2.2)
MINOR = (5.0, 0.5, 2.6, 4.0, 0.6, 3.0, 0.5, 4.6, 2.0, 0.7, 2.6, 1.0)
CHANGE_COST = 14.0
NEIGHBOUR_CHANGE_COST = 22.0

_PROFILES = np.array([np.roll(shape, tonic) for shape in (MAJOR, MINOR) for tonic in range(12)])
_LOG_SHARES = np.log(_PROFILES / _PROFILES.sum(axis=1, keepdims=True))


def find_keys(chroma: Chroma, *, prefer_sharps: bool) -> tuple[Key, list[Key]]:
    """Return the prevailing key, and the key on each beat."""
    keys = [_key(index, prefer_sharps) for index in range(24)]
    bars = np.flatnonzero((chroma.place == 0) | (np.arange(len(chroma)) == 0))
    shares = chroma.notes / np.maximum(chroma.notes.sum(axis=1, keepdims=True), 1)
    costs = -np.add.reduceat(shares, bars) @ _LOG_SHARES.T
    fifths = np.array([key.fifths for key in keys])
    distance = np.abs((fifths[:, None] - fifths + 6) % 12 - 6)
    moves = np.where(distance <= 1, NEIGHBOUR_CHANGE_COST, CHANGE_COST) * (1 - np.eye(24))
    path = np.repeat(cheapest_path(costs, repeat(moves)), np.diff(bars, append=len(chroma)))

    local: list[Key] = []
    for _, run in groupby(fifths[path]):
        beats = slice(len(local), len(local) + len(list(run)))
        local += [keys[_best_key(chroma, beats)]] * (beats.stop - beats.start)
    return max(dict.fromkeys(local), key=local.count), local


def _best_key(chroma: Chroma, beats: slice) -> int:
    weights = chroma.notes[beats].sum(axis=0) + chroma.bass[beats].sum(axis=0)
    centred = _PROFILES - _PROFILES.mean(axis=1, keepdims=True)
    return int((centred @ weights / np.linalg.norm(centred, axis=1)).argmax())


def _key(index: int, prefer_sharps: bool) -> Key:
    is_minor, tonic = divmod(index, 12)
    fifths = (7 * tonic - 3 * is_minor + 6) % 12 - 6
    if fifths == -6 and prefer_sharps and not is_minor:
        fifths = 6
    return Key(fifths, "minor" if is_minor else "major")
