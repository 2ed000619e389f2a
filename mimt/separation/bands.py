"""What a trained separator's ONNX file takes and gives: the agreement between training and mimt.

It takes `features` as (batch, feature, frame, band) and gives `logits` as (batch, stem, frame,
band), whose softmax over the stems is their masks. Frames come in multiples of `FRAME_MULTIPLE`.
"""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

MODEL_KIND = "separator"
MODEL_FORMAT = 1

STEMS = ("vocals", "piano", "drums", "bass", "other")
FEATURES = 5
FRAME_MULTIPLE = 8

# Bins of 10.8 Hz in each band: single ones where notes lie close, and up to 7.6 kHz in all.
WIDTHS = np.repeat([1, 2, 4, 8, 15], [112, 48, 32, 16, 16])
BANDS, BINS = len(WIDTHS), int(WIDTHS.sum())
_SUMS = sparse.csr_array(np.repeat(np.eye(BANDS, dtype=np.float32), WIDTHS, axis=1))

# 45 dB below the mean bin. Quieter sound is the codec's or the room's, and its phase says nothing.
_FLOOR = 3e-5

Values = NDArray[np.float32]


def in_bands(values: Values) -> Values:
    """Sum (..., bin) to (..., band)."""
    return (_SUMS @ values.reshape(-1, BINS).T).T.reshape(*values.shape[:-1], BANDS)


def power_of(spectra: NDArray[np.complex64]) -> Values:
    return spectra.real**2 + spectra.imag**2


def features_of(spectra: NDArray[np.complex64]) -> Values:
    """Return (feature, frame, band) for (channel, frame, bin), whatever its level.

    Beside the volume, two turns of phase tell what magnitudes blur. The turn from bin to bin
    places a stroke within the frame. The change in the turn from frame to frame is nil for a
    string, and large for a voice, whose pitch never rests.
    """
    spectra = spectra[..., : BINS + 1]
    sizes = np.abs(spectra)
    phases = spectra * (1 / (sizes + np.float32(1e-20)))
    power = sizes[..., :BINS] ** 2
    delays = phases[..., 1:] * phases[..., :-1].conj() * power
    turns = phases[:, 1:, :BINS] * phases[:, :-1, :BINS].conj()
    glides = np.zeros_like(delays)
    glides[:, 1:-1] = turns[:, 1:] * turns[:, :-1].conj() * power[:, 1:-1]
    parts = (power, delays.real, delays.imag, glides.real, glides.imag)
    features = np.stack([in_bands(part.sum(axis=0)) for part in parts])
    floor = ((_FLOOR * features[0].sum(axis=1).mean() / BINS + 1e-20) * WIDTHS).astype(np.float32)
    features[0] += floor
    features[1:] /= features[0]
    features[0] = np.log(features[0] / floor) / 3 - 2
    return features
