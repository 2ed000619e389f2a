"""A U-Net from `python -m training separator`, such as the bundled one."""

from pathlib import Path

import numpy as np
from scipy.special import softmax

from mimt.runtime.networks import CPU, open_model
from mimt.separation import bands
from mimt.separation.separator import Masks
from mimt.separation.spectra import ALL_BINS, Spectra

# The network hears nothing above 7.6 kHz. The treble goes to whoever has the bands from 5 kHz up.
_TOP_BANDS = 16
_BAND_OF_BIN = np.repeat(range(bands.BANDS + 1), [*bands.WIDTHS, ALL_BINS - bands.BINS])


class TrainedSeparator:
    stems: tuple[str, ...] = bands.STEMS
    context_frames = 48  # a second, beyond which the network hardly looks

    def __init__(self, path: Path, device: str = CPU) -> None:
        self._session = open_model(
            path, bands.MODEL_KIND, bands.MODEL_FORMAT, device, is_large=True
        )

    def masks(self, spectra: Spectra) -> Masks:
        masks = self.band_masks(spectra)
        treble = masks[..., -_TOP_BANDS:].mean(axis=-1, keepdims=True)
        return np.concatenate([masks, treble], axis=-1).take(_BAND_OF_BIN, axis=-1)[:, None]

    def band_masks(self, spectra: Spectra) -> Masks:
        """Return (stem, frame, band) for (channel, frame, bin)."""
        frames = spectra.shape[1]
        features = bands.features_of(spectra)
        padded = np.pad(features, ((0, 0), (0, -frames % bands.FRAME_MULTIPLE), (0, 0)), "edge")
        (logits,) = self._session.run(None, {"features": padded[None]})
        return softmax(logits[0, :, :frames], axis=0)
