"""Times among the beats."""

from bisect import bisect_right
from collections.abc import Sequence

FALLBACK_BEAT_SECONDS = 0.5


def beat_seconds(beats: Sequence[float], time: float) -> float:
    """Return the length of the beat in which a time lies, or of the nearest."""
    if len(beats) < 2:
        return FALLBACK_BEAT_SECONDS
    index = min(max(bisect_right(beats, time), 1), len(beats) - 1)
    return max(beats[index] - beats[index - 1], 1e-3)
