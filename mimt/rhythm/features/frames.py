"""The clock that the rhythm stage's curves share, and ways to draw events on it."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.floating]
Indices = NDArray[np.integer]

# Beats are placed between frames afterwards, so 20 ms costs no precision.
FRAME_RATE = 50


def frame_count(seconds: float) -> int:
    return int(seconds * FRAME_RATE) + 1


def pulses(
    times: Array,
    weights: Array | float,
    frames: int,
    channel: Indices | int = 0,
    channels: int = 1,
) -> Array:
    """Return (frames, channels), each weight shared between the two frames around its time."""
    position = np.asarray(times) * FRAME_RATE
    weights = weights * ((position >= 0) & (position < frames))
    before = np.clip(position, 0, frames - 1).astype(int)
    late = position - before
    cell, size = before * channels + channel, (frames + 1) * channels
    drawn = np.bincount(cell, weights * (1 - late), size)
    drawn = drawn + np.bincount(cell + channels, weights * late, size)
    return drawn.reshape(-1, channels)[:frames].astype(np.float32)


def spans(starts: Array, ends: Array, frames: int, channel: Indices, channels: int) -> Array:
    """Return (frames, channels): how many of each channel's spans cover each frame."""
    edges = pulses(np.maximum(starts, 0), 1.0, frames, channel, channels)
    edges -= pulses(np.maximum(ends, 0), 1.0, frames, channel, channels)
    return np.maximum(np.cumsum(edges, axis=0), 0)


def blocks(frames: int, length: int, margin: int) -> list[tuple[slice, slice]]:
    """Cut a long curve into overlapping blocks: what to read, and what to keep of the result."""
    cuts = []
    for start in range(0, frames, length):
        first = max(0, start - margin)
        kept = slice(start - first, start - first + length)
        cuts.append((slice(first, start + length + margin), kept))
    return cuts
