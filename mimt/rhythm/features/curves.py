"""What a witness says of each frame."""

from dataclasses import dataclass

import numpy as np

from mimt.rhythm.features.frames import FRAME_RATE, Array


@dataclass(frozen=True, eq=False)
class Curves:
    """Per frame: the chance of a beat, and the chance that a beat there starts a bar.

    The BiLSTM also gives log probabilities of each of its METERS and TEMPOS, every STRIDE frames.
    """

    beat: Array
    downbeat: Array
    meters: Array | None = None
    tempos: Array | None = None

    def downbeat_chances(self, beats: Array) -> Array:
        """Return each beat's chance of starting a bar."""
        weight = near(self.beat, beats) + 1e-4
        return np.sum(weight * near(self.downbeat, beats), axis=1) / weight.sum(axis=1)


def near(curve: Array, times: Array) -> Array:
    """Return (times, 5): the curve within 40 ms of each time."""
    frames = np.rint(times * FRAME_RATE).astype(int)[:, None] + np.arange(-2, 3)
    return curve.take(frames, mode="clip")
