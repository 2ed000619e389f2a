"""Harmony as a cue for bar lines: chords change on strong beats, and often to the tonic."""

import numpy as np

from mimt.rhythm.features.frames import FRAME_RATE, Array, Indices

# From a quick beat to a slow bar.
_CHANGE_SECONDS = (0.25, 0.5, 1.0, 2.0)
HARMONY_FEATURES = 2 * (12 + len(_CHANGE_SECONDS))
# The columns of the chords' quicker changes, and of the bass's, counted from the end.
CHANGE_COLUMNS = [-20, -19, -18, -3]
# Long enough to hold a chord progression, short enough to follow a modulation.
_KEY_FRAMES = 12 * FRAME_RATE
_MAJOR_SCALE = np.array([2, 0, 1, 0, 1.5, 1, 0, 1.5, 0, 1.5, 0, 1], dtype=np.float32)
_SCALES = np.stack([np.roll(_MAJOR_SCALE, tonic) for tonic in range(12)], axis=1)
_DEGREES = (np.arange(12)[:, None] + np.arange(12)) % 12


def harmony_features(chroma: Array, bass_chroma: Array) -> Array:
    """Return both (frames, 12) inputs as degrees of the local scale, and how much they change."""
    sums = [_RunningSum(chroma), _RunningSum(bass_chroma)]
    degrees = scale_degrees(np.add(*sums[0].around(_KEY_FRAMES)))
    cells = degrees + 12 * np.arange(len(chroma))[:, None]
    columns = []
    for source, running in zip((chroma, bass_chroma), sums, strict=True):
        columns.append(source.take(cells))
        columns += [_change(*running.around(round(s * FRAME_RATE))) for s in _CHANGE_SECONDS]
    return np.hstack(columns, dtype=np.float32)


def scale_degrees(chroma: Array) -> Indices:
    """Return each row's pitch classes in order from the tonic of the major scale that fits it."""
    return _DEGREES[(chroma @ _SCALES).argmax(axis=1)]


def _change(before: Array, after: Array) -> Array:
    """Return the distance between the harmony before each frame and after it; 0 in silence."""
    size = np.sqrt(np.einsum("ij,ij->i", before, before) * np.einsum("ij,ij->i", after, after))
    return (2 * (size - np.einsum("ij,ij->i", before, after)) / (size + 1))[:, None]


class _RunningSum:
    def __init__(self, values: Array) -> None:
        self._frames = len(values)
        padded = np.zeros((len(values) + 2 * _KEY_FRAMES + 1, 12), np.float32)
        padded[_KEY_FRAMES + 1 : -_KEY_FRAMES] = values
        self._sums = np.cumsum(padded, axis=0, out=padded)

    def around(self, reach: int) -> tuple[Array, Array]:
        """Return the sums over `reach` frames before each frame, and from it on."""
        earlier, now, later = (
            self._sums[_KEY_FRAMES + step :][: self._frames] for step in (-reach, 0, reach)
        )
        return now - earlier, later - now
