"""Centre-pan voice removal, as in the Miyaesi transcription system.

There, one channel is subtracted from the other, which cancels the voice but also the bass, and
leaves one channel. Here the same subtraction is made in every bin of the voice's range: what it
cancels is the voice, and the rest stays in stereo.
"""

import numpy as np
from scipy import fft, ndimage

from mimt.separation.bands import power_of
from mimt.separation.separator import Masks
from mimt.separation.spectra import SAMPLE_RATE, WINDOW, Spectra
from mimt.separation.stem_files import ACCOMPANIMENT

# Below the first, the centre holds bass and kick; above the last, mostly cymbals.
_VOICE_RANGE = np.interp(fft.rfftfreq(WINDOW, 1 / SAMPLE_RATE), (90, 180, 8e3, 14e3), (0, 1, 1, 0))
# With this, an instrument 6 dB louder on one side is a sixth voice, and one 1 dB louder 95%.
_SHARPNESS = 8
_SMOOTHED_FRAMES = 3  # unrelated channels agree by chance, but seldom for long


class CentreSeparator:
    stems: tuple[str, ...] = ("vocals", ACCOMPANIMENT)
    context_frames = _SMOOTHED_FRAMES // 2

    def masks(self, spectra: Spectra) -> Masks:
        left, right = spectra
        remaining, whole = (
            ndimage.uniform_filter1d(power, _SMOOTHED_FRAMES, axis=0).clip(0)
            for power in (power_of(left - right), power_of(left) + power_of(right))
        )
        cancelled = (1 - remaining / (whole + 1e-20)).clip(0)
        voice = (cancelled**_SHARPNESS * _VOICE_RANGE).astype(np.float32)
        return np.stack([voice, 1 - voice])[:, None]
