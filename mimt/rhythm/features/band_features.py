"""What the band tells of each beat: the kit, chord changes, and where riffs and sections start."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from mimt.rhythm.features.beat_table import CHANNELS, SLOTS, BeatTable, pitch_classes
from mimt.rhythm.features.chroma import scale_degrees
from mimt.rhythm.features.frames import Array

# A riff starts where the likeness to what comes this many beats before or after it changes.
_LAGS = (1, 2, 3, 4, 5, 6, 7, 8, 9, 12, 16, 24)
# Harmony is compared over these half beats on both sides, and the whole sound over these beats.
_CHORD_REACHES, _SECTION_REACHES = (1, 2, 4, 6, 8), (4, 8, 16)
_KEY_HALF_BEATS = 64
_USUAL_SECONDS = 0.5
BAND_FEATURES = (
    SLOTS * (CHANNELS + 1)
    + 2 * (12 + 2 * len(_CHORD_REACHES))
    + 3 * (2 * len(_LAGS) + len(_SECTION_REACHES))
    + 4
)


def band_features(table: BeatTable, beats: Array) -> Array:
    """Return (beats, BAND_FEATURES)."""
    count = len(beats)
    columns = [2 * table.attacks.reshape(count, -1), table.contour]
    chroma, bass = pitch_classes(table.roll), pitch_classes(table.bass)
    degrees = scale_degrees(uniform_filter1d(chroma, _KEY_HALF_BEATS, axis=0)[::2])
    for classes in (chroma, bass):
        columns.append(np.take_along_axis(classes[::2] + classes[1::2], degrees, axis=1) / 2)
        columns += [2 * _change(classes, reach).reshape(count, 2) for reach in _CHORD_REACHES]
    for pattern in table.patterns():
        columns += [_change(pattern, reach) * reach**0.5 for reach in _SECTION_REACHES]
        likeness = np.zeros((count, 2, len(_LAGS)), np.float32)
        for column, lag in enumerate(lag for lag in _LAGS if lag < count):
            alike = np.einsum("ij,ij->i", pattern[lag:], pattern[:-lag])
            likeness[lag:, 0, column] = likeness[:-lag, 1, column] = alike
        columns.append(2 * likeness.reshape(count, -1) ** 2)
    seconds = np.log(np.diff(beats, append=2 * beats[-1] - beats[-2]) / _USUAL_SECONDS)
    tempo = uniform_filter1d(seconds, 9)
    lowest = table.bass[::2] @ np.arange(128, dtype=np.float32)
    sounding = table.bass[::2].sum(axis=1)
    around = uniform_filter1d(lowest, 9) / (uniform_filter1d(sounding, 9) + 1e-3)
    depth = np.clip((around * sounding - lowest) / 8, -2, 2)
    columns.append(np.c_[2 * tempo, np.clip(5 * (seconds - tempo), -2, 2), depth, sounding])
    return np.hstack(columns, dtype=np.float32)


def _change(rows: Array, reach: int) -> Array:
    """Return the cosine distance between the rows before each row and those from it on."""
    sums = np.zeros((len(rows) + 2 * reach + 1, rows.shape[1]), np.float32)
    sums[reach + 1 : -reach] = rows
    sums = sums.cumsum(axis=0)
    earlier, now, later = (sums[step * reach :][: len(rows)] for step in range(3))
    before, after = now - earlier, later - now
    size = np.sqrt(np.einsum("ij,ij->i", before, before) * np.einsum("ij,ij->i", after, after))
    return ((size - np.einsum("ij,ij->i", before, after)) / (size + 0.1))[:, None]
