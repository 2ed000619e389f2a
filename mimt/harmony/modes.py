"""Blues and modal rock keep their tonic, and get the signature that needs fewest accidentals."""

import numpy as np

from mimt.music.signatures import MODES, Key, Mode

# Players expect the plain signature, so another must save an accidental on this share of the notes.
_MIN_SAVING = 0.03
# The note that a mode brings must be this many times as common as the one that it replaces.
_MIN_RATIO = 2.0


def with_fewest_accidentals(key: Key, notes: np.ndarray) -> tuple[Key, Mode | None]:
    """`notes` has the pitch classes of each beat in the key."""
    shares = notes.sum(axis=0) / max(notes.sum(), 1e-9)
    # A blues leans on both thirds, and the minor one may well be the commoner.
    is_bluesy = key.mode == "major" and shares[(key.tonic + 3) % 12] > shares[(key.tonic + 4) % 12]
    if is_bluesy and shares[(key.tonic + 10) % 12] > shares[(key.tonic + 11) % 12]:
        key = Key((key.fifths - 3 + 6) % 12 - 6, "minor")
    plain, best, most = _scale(key), None, _MIN_SAVING
    for mode in MODES:
        modal = _scale(key.in_mode(mode))
        gained, lost = shares[modal & ~plain].sum(), shares[plain & ~modal].sum()
        if gained - lost > most and gained > _MIN_RATIO * lost:
            best, most = mode, gained - lost
    return key, best


def _scale(key: Key) -> np.ndarray:
    return np.isin(np.arange(12), 7 * (key.fifths + np.arange(-1, 6)) % 12)
