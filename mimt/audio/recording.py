"""Sound in memory."""

from dataclasses import dataclass

import numpy as np
import soxr
from numpy.typing import NDArray

# -80 dB of full scale: just above the dither of a 16-bit file.
SILENCE_PEAK = 1e-4


@dataclass(frozen=True, eq=False)
class Recording:
    """Mono samples, with time zero at the first of them."""

    samples: NDArray[np.float32]
    sample_rate: int
    warnings: tuple[str, ...] = ()

    @property
    def seconds(self) -> float:
        return len(self.samples) / self.sample_rate

    @property
    def peak(self) -> float:
        return float(max(self.samples.max(initial=0), -self.samples.min(initial=0)))

    @property
    def is_silent(self) -> bool:
        return self.peak < SILENCE_PEAK

    def resampled(self, sample_rate: float) -> NDArray[np.float32]:
        if sample_rate == self.sample_rate:
            return self.samples
        return soxr.resample(self.samples, self.sample_rate, sample_rate)
