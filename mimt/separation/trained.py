"""A U-Net from `python -m training separator`, such as the bundled one."""

from pathlib import Path

import numpy as np
from scipy.special import softmax

from mimt.errors import MimtError, blaming
from mimt.files import read_bytes
from mimt.separation import bands
from mimt.separation.separator import Masks
from mimt.separation.sessions import open_session
from mimt.separation.spectra import ALL_BINS, Spectra

# The network hears nothing above 7.6 kHz. The treble goes to whoever has the bands from 5 kHz up.
_TOP_BANDS = 16
_BAND_OF_BIN = np.repeat(range(bands.BANDS + 1), [*bands.WIDTHS, ALL_BINS - bands.BINS])


class TrainedSeparator:
    stems: tuple[str, ...] = bands.STEMS
    context_frames = 48  # a second, beyond which the network hardly looks

    def __init__(self, path: Path) -> None:
        with blaming(path):
            self._session = open_session(read_bytes(path))
        metadata = self._session.get_modelmeta().custom_metadata_map
        if metadata.get("kind") != bands.MODEL_KIND:
            raise MimtError(f"{path}: not a separator trained for mimt")
        if metadata.get("format") != str(bands.MODEL_FORMAT):
            raise MimtError(f"{path}: made for a newer mimt; upgrade to use it")

    def masks(self, spectra: Spectra) -> Masks:
        frames = spectra.shape[1]
        features = bands.features_of(spectra)
        padded = np.pad(features, ((0, 0), (0, -frames % bands.FRAME_MULTIPLE), (0, 0)), "edge")
        (logits,) = self._session.run(None, {"features": padded[None]})
        masks = softmax(logits[0, :, :frames], axis=0)
        treble = masks[..., -_TOP_BANDS:].mean(axis=-1, keepdims=True)
        return np.concatenate([masks, treble], axis=-1).take(_BAND_OF_BIN, axis=-1)[:, None]
