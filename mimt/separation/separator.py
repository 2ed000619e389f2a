"""What every way of separating has to offer."""

from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from mimt.separation.spectra import Spectra

# Spleeter's networks take twelve seconds at a time.
BLOCK_FRAMES = 512

Masks = NDArray[np.float32]


class Separator(Protocol):
    """The last of `stems` takes what belongs to no other.

    `context_frames` more are shown on each side of a block, and their masks thrown away.
    """

    stems: tuple[str, ...]
    context_frames: int

    def masks(self, spectra: Spectra) -> Masks:
        """Return (stem, channel or 1, frame, bin) for (channel, frame, bin). They add up to 1."""
