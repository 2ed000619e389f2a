"""What a trained separator's ONNX file takes and gives: the agreement between training and mimt.

It takes `features` as (batch, feature, frame, band) and gives `logits` as (batch, stem, frame,
band), whose softmax over the stems is their masks. Frames come in multiples of `FRAME_MULTIPLE`.
Format 1 takes `features_of`, and format 2 `wide_features_of`, which adds stereo and the treble.
"""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

MODEL_KIND = "separator"
MODEL_FORMATS = (1, 2)

STEMS = ("vocals", "piano", "drums", "bass", "other")
FEATURES, WIDE_FEATURES = 5, 7
FRAME_MULTIPLE = 8

# Bins of 10.8 Hz in each band: single ones where notes lie close, and up to 7.6 kHz in all.
WIDTHS = np.repeat([1, 2, 4, 8, 15], [112, 48, 32, 16, 16])
BANDS, BINS = len(WIDTHS), int(WIDTHS.sum())
TREBLE_BANDS, TREBLE_WIDTH = 8, 96  # from there to 15.8 kHz
_SUMS = sparse.csr_array(np.repeat(np.eye(BANDS, dtype=np.float32), WIDTHS, axis=1))

# 45 dB below the mean bin. Quieter sound is the codec's or the room's, and its phase says nothing.
_FLOOR = 3e-5
_TREBLE_FLOOR = _FLOOR / 10  # even bright cymbals are faint beside a bass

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


def treble_of(spectra: NDArray[np.complex64]) -> Values:
    """Return the power as (..., band) for (..., bin). Sound of 16 kHz has none."""
    treble = spectra[..., BINS : BINS + TREBLE_BANDS * TREBLE_WIDTH]
    if treble.shape[-1] < TREBLE_BANDS * TREBLE_WIDTH:
        return np.zeros((*spectra.shape[:-1], TREBLE_BANDS), np.float32)
    return power_of(treble).reshape(*spectra.shape[:-1], TREBLE_BANDS, -1).sum(axis=-1)


def wide_features_of(spectra: NDArray[np.complex64], treble: Values) -> Values:
    """Add how far each band is to one side, how much its channels differ, and the treble's volume.

    `treble` is (frame, band), summed over the channels. The two stereo features are nil for mono.
    """
    features = np.zeros((WIDE_FEATURES, len(treble), BANDS + TREBLE_BANDS), np.float32)
    features[:FEATURES, :, :BANDS] = features_of(spectra)
    low = spectra[..., :BINS]
    powers = in_bands(power_of(low))
    mean_bin = powers.sum() / len(treble) / BINS
    if len(spectra) == 2:
        whole = powers.sum(axis=0) + _FLOOR * mean_bin * WIDTHS + 1e-20
        features[FEATURES, :, :BANDS] = (powers[0] - powers[1]) / whole
        features[FEATURES + 1, :, :BANDS] = np.sqrt(in_bands(power_of(low[0] - low[1])) / whole)
    floor = (_TREBLE_FLOOR * mean_bin + 1e-20) * TREBLE_WIDTH
    features[0, :, BANDS:] = np.log1p(treble / floor) / 3 - 2
    return features
