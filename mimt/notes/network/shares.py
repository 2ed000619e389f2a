"""Each stem's share of the mix's spectrogram, in the rows and frames that the detector reads.

A stem's spectrogram is the mix's times its share, so one pass hears them all, and a separator's
masks need not be turned back into sound.
"""

from collections.abc import Collection, Mapping
from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from mimt.notes.network.envelopes import HOP, MARGIN, MIDDLE_WINDOW, analysis
from mimt.separation.bands import BANDS, BINS, STEMS, WIDTHS, in_bands, power_of
from mimt.separation.spectra import OVERLAP, spectra_of
from mimt.separation.stem_files import OTHER
from mimt.separation.trained import TrainedSeparator

Values = NDArray[np.float32]

# At the detector's rate, this window has the separator's own bins and frames to within 3%.
_WINDOW = MIDDLE_WINDOW


def separated_shares(samples: Values, separator: TrainedSeparator) -> Values:
    """Return (stem, row, frame) for the frames that `envelopes` finds in the same samples."""
    return _in_rows(separator.band_masks(spectra_of(samples[None], _WINDOW)), len(samples))


def are_a_whole_band(stems: Collection[str]) -> bool:
    """Shares mislead where a stem holds half of the band, or half of the band has none."""
    return {"drums", "bass"} < set(stems) or {"bass", "piano"} < set(stems)


def measured_shares(stems: Mapping[str, Values]) -> Values:
    """The same from the stems' own samples. Those that no separator names count as `other`."""
    length = len(next(iter(stems.values())))
    powers = np.zeros((len(STEMS), (length - _WINDOW) // (_WINDOW // OVERLAP) + 1, BANDS), "f")
    for name, samples in stems.items():
        own = in_bands(power_of(spectra_of(samples, _WINDOW)[:, :BINS]))
        powers[STEMS.index(name if name in STEMS else OTHER)] += own
    return _in_rows(powers / (powers.sum(axis=0) + np.float32(1e-20)), length)


def _in_rows(masks: Values, length: int) -> Values:
    centres = np.arange(MARGIN, length - MARGIN + 1, HOP)
    places = ((centres - _WINDOW // 2) / (_WINDOW // OVERLAP)).astype(np.float32)
    before, past = places.astype(int), (places % 1)[:, None]
    at_frames = masks[:, before] * (1 - past) + masks[:, before + 1] * past
    return np.stack([_rows_from_bands() @ mask.T for mask in at_frames])


@cache
def _rows_from_bands() -> sparse.csr_array:
    filters = analysis(_WINDOW)[1].toarray()
    band_of_bin = np.repeat(range(BANDS), WIDTHS)
    band_of_bin = np.pad(band_of_bin, (0, filters.shape[1] - BINS), "edge")
    weights = filters @ np.eye(BANDS, dtype=np.float32)[band_of_bin]
    return sparse.csr_array(weights / weights.sum(axis=1, keepdims=True))
