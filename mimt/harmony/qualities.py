"""The simplest name that is true: a triad, unless the accompaniment plainly holds more."""

import numpy as np

from mimt.music.chord_tones import QUALITIES
from mimt.music.transcription import ChordQuality

_VARIANTS: dict[ChordQuality, tuple[ChordQuality, ...]] = {
    "maj": ("7", "maj7", "aug", "sus4", "sus2", "5"),
    "min": ("min7", "sus4", "sus2", "5"),
    "dim": ("hdim7", "dim7"),
}
# Against the triad's own tones: a further tone is held above the first, a lost one below the other.
_HELD, _MISSING = 0.6, 0.12
# A passing note does not sound on this share of a chord's beats.
_MIN_BEATS_HELD = 0.6
# A power chord is a triad if the tune has its third for this long.
_SUNG_BEATS = 0.25
# An inversion is written when one chord tone holds the bass for this share of the chord.
_INVERSION_SHARE = 0.7
FIFTH_AND_TRIADS: tuple[ChordQuality, ...] = ("5", "maj", "min")


def quality_of(triad: ChordQuality, played: np.ndarray, sung: np.ndarray) -> ChordQuality:
    """`played` and `sung` have the accompaniment's and the tune's pitch classes on each beat.

    They are counted from the root. The tune adds no tone to a name, but may supply the third.
    """
    tones, sounding = set(QUALITIES[triad]), np.minimum(played, 1)
    strength = sounding.mean(axis=0) / max(np.median(sounding.mean(axis=0)[list(tones)]), 0.15)
    is_steady = (sounding > 0.1).sum(axis=0) >= _MIN_BEATS_HELD * sounding.any(axis=1).sum()
    is_held = (strength > _HELD) & is_steady
    for variant in _VARIANTS[triad]:
        own = set(QUALITIES[variant])
        # A seventh chord needs its third, and may lack its fifth or leave its root to the bass.
        needed = own - {0, 7} if len(own) == 4 else own
        is_clean = all(strength[step] < _MISSING for step in tones - own)
        is_clean &= variant != "5" or sung[:, QUALITIES[triad][1]].sum() < _SUNG_BEATS
        if is_clean and is_held[list(needed)].all():
            return variant
    return triad


def inversion(bass: np.ndarray, root: int, quality: ChordQuality) -> int | None:
    """Return the pitch class that holds the bass, if it is a chord tone other than the root."""
    held = bass.sum(axis=0)
    lowest = int(held.argmax())
    is_inverted = (lowest - root) % 12 in QUALITIES[quality][1:] and quality != "5"
    return lowest if is_inverted and held[lowest] > _INVERSION_SHARE * held.sum() else None
