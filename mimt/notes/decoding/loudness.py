"""From loudness to MIDI velocity."""

import numpy as np
from numpy.typing import NDArray

_USUAL_VELOCITY = 80
_DB_PER_DECADE = 40  # General MIDI's curve: amplitude follows the square of velocity


def velocities(loudness_db: NDArray[np.float32]) -> list[int]:
    """Return one player's velocities. The usual note is mezzo-forte, whatever the mix."""
    if not len(loudness_db):
        return []
    ratios = 10 ** ((loudness_db - np.median(loudness_db)) / _DB_PER_DECADE)
    return (_USUAL_VELOCITY * ratios).round().clip(1, 127).astype(int).tolist()
