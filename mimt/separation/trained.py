"""A U-Net from `python -m training separator`, such as the bundled one."""

from pathlib import Path

import numpy as np
from scipy.special import softmax

from mimt.runtime.networks import CPU, open_model
from mimt.separation import bands
from mimt.separation.separator import Masks
from mimt.separation.spectra import ALL_BINS, Spectra

# Format 1 hears nothing above 7.6 kHz. Its treble goes to whoever has the bands from 5 kHz up.
_TOP_BANDS = 16
_WIDTHS = [*bands.WIDTHS, *[bands.TREBLE_WIDTH] * (bands.TREBLE_BANDS - 1), ALL_BINS]
_BAND_OF_BIN = np.repeat(range(len(_WIDTHS)), _WIDTHS)[:ALL_BINS]


class TrainedSeparator:
    stems: tuple[str, ...] = bands.STEMS
    context_frames = 48  # a second, beyond which the network hardly looks

    def __init__(self, path: Path, device: str = CPU) -> None:
        self._session = open_model(
            path, bands.MODEL_KIND, bands.MODEL_FORMATS, device, is_large=True
        )
        self._is_wide = self._session.get_modelmeta().custom_metadata_map["format"] != "1"

    def masks(self, spectra: Spectra) -> Masks:
        masks = self._heard(spectra)
        if not self._is_wide:
            treble = masks[..., -_TOP_BANDS:].mean(axis=-1, keepdims=True)
            masks = np.concatenate([masks, treble], axis=-1)
        return masks.take(_BAND_OF_BIN, axis=-1, mode="clip")[:, None]

    def band_masks(self, spectra: Spectra) -> Masks:
        """Return (stem, frame, band) for (channel, frame, bin), without the treble."""
        return self._heard(spectra)[..., : bands.BANDS]

    def _heard(self, spectra: Spectra) -> Masks:
        frames = spectra.shape[1]
        if self._is_wide:
            features = bands.wide_features_of(spectra, bands.treble_of(spectra).sum(axis=0))
        else:
            features = bands.features_of(spectra)
        padded = np.pad(features, ((0, 0), (0, -frames % bands.FRAME_MULTIPLE), (0, 0)), "edge")
        (logits,) = self._session.run(None, {"features": padded[None]})
        return softmax(logits[0, :, :frames], axis=0)
