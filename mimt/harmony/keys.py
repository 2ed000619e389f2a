"""Find the key, and the places where it changes for long enough to need a new signature."""

from dataclasses import replace
from itertools import repeat

import numpy as np
from scipy.ndimage import uniform_filter1d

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
# The share of stray notes is measured over this many bars, and taken to be at least this.
_STRAY_BARS, _FEWEST_STRAYS = 4, 0.02

_PROFILES = np.array([np.roll(shape, tonic) for shape in (MAJOR, MINOR) for tonic in range(12)])
# A minor key's leading note is no stray.
_IN_SCALE = _PROFILES >= 1


def find_keys(chroma: Chroma, triads: np.ndarray, *, prefer_sharps: bool) -> list[Key]:
    """Return the key on each beat."""
    keys = [_key(index, prefer_sharps) for index in range(24)]
    scales = _scales(chroma, np.array([key.fifths for key in keys]))

    def best_key(is_included: np.ndarray) -> Key:
        scores = key_scores(chroma, triads, np.flatnonzero(is_included))
        return keys[int(np.argmax(scores + is_included[-1] * _ending_odds(chroma)))]

    # Passages in one scale are judged together, and again once two scales prove to be one key's.
    for _ in range(2):
        best = {scale: best_key(scales == scale) for scale in set(scales.tolist())}
        local = [best[scale] for scale in scales.tolist()]
        scales = np.array([key.fifths for key in local])
    return local


def with_one_name_per_tonic(keys: list[Key], *, has_guitar: bool) -> list[Key]:
    """Spell parallel keys alike: D flat major is C sharp major beside C sharp minor.

    Only a band, which reads chord symbols, would rather have seven sharps than two names.
    """
    found = set(keys)

    def respelt(key: Key) -> Key:
        other = replace(key, fifths=key.fifths - 12 * int(np.sign(key.fifths)))
        parallel = Key(other.fifths - 3, "minor")
        if key.mode == "minor":
            parallel = Key(other.fifths + 3, "major")
        return other if parallel in found and abs(other.fifths) <= 6 + has_guitar else key

    names = {key: respelt(key) for key in found}
    return [names[key] for key in keys]


def _scales(chroma: Chroma, fifths: np.ndarray) -> np.ndarray:
    """Return the signature that fits each beat. It changes only at bar lines."""
    bars = np.flatnonzero((chroma.place == 0) | (np.arange(len(chroma)) == 0))
    shares = chroma.notes / np.maximum(chroma.notes.sum(axis=1, keepdims=True), 1)
    shares = np.add.reduceat(shares, bars)
    costs = -shares @ np.log(_chances(shares)).T
    distance = np.abs((fifths[:, None] - fifths + 6) % 12 - 6)
    moves = np.where(distance <= 1, NEIGHBOUR_CHANGE_COST, CHANGE_COST) * (1 - np.eye(24))
    return fifths[np.repeat(cheapest_path(costs, repeat(moves)), np.diff(bars, append=len(chroma)))]


def _chances(bars: np.ndarray) -> np.ndarray:
    """Return each pitch class's chance in each key.

    The fewer stray notes a piece has, by its style or the detector's errors, the more each says.
    """
    passages = uniform_filter1d(bars, _STRAY_BARS, axis=0)
    stray = (passages @ ~_IN_SCALE.T).min(axis=1).sum() / max(passages.sum(), 1e-9)
    outside = (_PROFILES * ~_IN_SCALE).sum(axis=1, keepdims=True) / _PROFILES.sum(axis=1)[:, None]
    scaled = _PROFILES * np.where(_IN_SCALE, 1, (2 * stray + _FEWEST_STRAYS) / outside)
    return scaled / scaled.sum(axis=1, keepdims=True)


def _ending_odds(chroma: Chroma) -> np.ndarray:
    odds = np.zeros(24)
    if chroma.ending is not None:
        opening = chroma.bass[chroma.bass.sum(axis=1) > 0.2][:2].sum(axis=0)
        came_home = opening.any() and opening.argmax() == chroma.ending
        odds[chroma.ending :: 12] = HOMECOMING_ODDS if came_home else ENDING_ODDS
    return odds


def _key(index: int, prefer_sharps: bool) -> Key:
    is_minor, tonic = divmod(index, 12)
    fifths = (7 * tonic - 3 * is_minor + 6) % 12 - 6
    if fifths == -6 and prefer_sharps and not is_minor:
        fifths = 6
    return Key(fifths, "minor" if is_minor else "major")
