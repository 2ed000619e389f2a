"""A magnitude spectrogram of sound that comes in pieces, so that no whole copy of it is made."""

from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy import fft

# Few enough frames that their transforms stay in the processor's cache.
_BLOCK_FRAMES = 64


def magnitudes(
    pieces: Iterable[NDArray[np.float32]], window: int, hop: int
) -> Iterator[NDArray[np.float32]]:
    """Yield blocks of (frames, bins). Frame n is centred on sample n * hop, and hop <= window.

    The last frame is the first that is centred beyond the end.
    """
    taper = np.hanning(window).astype(np.float32)
    held = np.zeros(window // 2, np.float32)
    for piece in chain(pieces, [np.zeros(window // 2 + hop, np.float32)]):
        held = np.concatenate([held, piece])
        if len(held) >= window:
            frames = sliding_window_view(held, window)[::hop]
            for start in range(0, len(frames), _BLOCK_FRAMES):
                yield np.abs(fft.rfft(frames[start : start + _BLOCK_FRAMES] * taper))
            held = held[len(frames) * hop :]
