"""Take a spoken line apart with WORLD, and find its vowels by their sound."""

from dataclasses import dataclass

import numpy as np
import pyworld
from numpy.typing import NDArray
from scipy import ndimage

from mimt.notes.network.envelopes import SAMPLE_RATE

Curve = NDArray[np.float64]

STEP = 0.01  # seconds between the vocoder's frames
_FORMANT_HZ = (350, 2800)  # vowels are loud here; nasals and hisses are not
_FAINTEST_VOWEL_DB, _SILENCE_DB = 20, 42  # below the line's loudest
_WITHIN_VOWEL_DB = 6
_MIN_FRAMES_APART = 7


@dataclass(frozen=True, eq=False)
class SpokenLine:
    """`vowels` are rows of (start, fullest moment, end), and `span` is the line's, in seconds."""

    hz: Curve
    envelope: Curve
    aperiodicity: Curve
    vowels: Curve
    span: tuple[float, float]


def spoken_line(speech: Curve, expected: Curve) -> SpokenLine | None:
    """`expected` has each vowel's rough start and end. Return None if one is not plainly there."""
    rough, times = pyworld.dio(speech, SAMPLE_RATE, 60, 500, 2, 1000 * STEP, 2, 0.25)
    hz = pyworld.stonemask(speech, rough, times, SAMPLE_RATE)
    envelope = pyworld.cheaptrick(speech, hz, times, SAMPLE_RATE)
    bins = np.linspace(0, SAMPLE_RATE / 2, envelope.shape[1])
    sonority, whole = (
        ndimage.gaussian_filter1d(10 * np.log10(envelope[:, band].sum(axis=1)), 0.7)
        for band in (slice(*bins.searchsorted(_FORMANT_HZ)), slice(None))
    )
    spans = (expected / STEP).round().astype(int).clip(1, len(hz) - 2)
    voiced = np.where(hz > 0, sonority, -np.inf)
    peaks = np.array([first + voiced[first : last + 1].argmax() for first, last in spans])
    is_faint = voiced[peaks] < sonority.max() - _FAINTEST_VOWEL_DB
    if is_faint.any() or (np.diff(peaks) < _MIN_FRAMES_APART).any():
        return None
    vowels = _vowels_around(peaks, sonority, spans[:, 0])
    first, last = np.flatnonzero(whole > whole.max() - _SILENCE_DB)[[0, -1]]
    span = min(first, vowels[0, 0]) * STEP, max(last, vowels[-1, -1]) * STEP
    aperiodicity = pyworld.d4c(speech, hz, times, SAMPLE_RATE, threshold=0)
    return SpokenLine(hz, envelope, aperiodicity, vowels.astype(float) * STEP, span)


def _vowels_around(
    peaks: NDArray[np.intp], sonority: Curve, expected_starts: NDArray[np.intp]
) -> NDArray[np.intp]:
    """A vowel begins where the sound rises most. With no dip before it, it begins as expected."""
    starts, rises = [], np.gradient(sonority)
    for before, peak, expected in zip((-2, *peaks), peaks, expected_starts, strict=False):
        first = min(max(before + 2, expected - _MIN_FRAMES_APART), peak - 1)
        has_dip = sonority[first:peak].min() < sonority[peak] - _WITHIN_VOWEL_DB / 2
        start = first + rises[first:peak].argmax() if has_dip else expected
        starts.append(int(np.clip(start, first, peak - 1)))
    ends = []
    for peak, limit in zip(peaks, (*starts[1:], len(sonority) - 1), strict=True):
        has_fallen = sonority[peak:limit] < sonority[peak] - _WITHIN_VOWEL_DB
        ends.append(peak + has_fallen.argmax() if has_fallen.any() else (peak + limit + 1) // 2)
    return np.transpose([starts, peaks, ends])
