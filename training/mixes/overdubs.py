"""Put a passage of real music into a new mix, so that a student hears less than its teacher did."""

from collections.abc import Sequence

import numpy as np

from mimt.notes.network.envelopes import SAMPLE_RATE
from mimt.notes.network.treble import WIDE_RATE, split_treble
from training.data.songs import OFFSET, ONSET, Notes, Song, Track
from training.data.sounds import DOUBTFUL_HIT, DOUBTFUL_NOTE, MUSIC, Label
from training.mixes.band import Band
from training.mixes.material import pick
from training.mixes.sound.sampler import Stem, add_at, retuned
from training.mixes.sound.studio import rms

_UNPITCHED = ("drums", DOUBTFUL_HIT)
_SINGER_SHARE = 0.6
_MUSIC_LEVEL = 1.6  # as loud as three players


def overdub(band: Band) -> list[tuple[str, Notes]]:
    """Give the band a passage, retuned, and perhaps a singer. Return the passage's own parts."""
    rng, pieces = band.rng, band.material.music
    piece = pick(pieces, rng, [len(each.audio) for each in pieces])
    start, shift = rng.integers(max(1, len(piece.audio) - 2 * band.length)), rng.integers(-3, 4)
    wide = np.zeros(2 * band.length, np.float32)
    add_at(wide, retuned(piece.audio[start:], float(shift), len(wide)), 0)
    audio, treble = split_treble(wide)
    band.stems.append(
        Stem(MUSIC, audio, np.empty((0, 4)), treble).scaled(_MUSIC_LEVEL / rms(audio))
    )
    parts = retuned_parts(piece.labels, start / WIDE_RATE, int(shift), band.length / SAMPLE_RATE)
    tracks = [
        Track(f, np.nan_to_num(n, nan=0.7))
        for f, n in parts
        if f not in (*_UNPITCHED, DOUBTFUL_NOTE)
    ]
    is_sung = any(track.family == "vocals" for track in tracks)
    if tracks and band.material.voices and not is_sung and rng.random() < _SINGER_SHARE:
        band.sing(Song("", tracks, np.empty(0)), tracks[0].notes, 0)
    return parts


def retuned_parts(
    labels: Sequence[Label], start: float, shift: int, seconds: float
) -> list[tuple[str, Notes]]:
    """Return the parts of a recording that is played from `start`, `shift` semitones faster."""
    parts = []
    for family in sorted({label[3] for label in labels}):
        notes = np.array([(*label[:3], np.nan) for label in labels if label[3] == family])
        notes[:, :2] = (notes[:, :2] - start) / 2 ** (shift / 12)
        notes[:, 2] += 0 if family in _UNPITCHED else shift
        if len(notes := notes[(notes[:, OFFSET] > 0) & (notes[:, ONSET] < seconds)]):
            parts.append((family, notes))
    return parts
