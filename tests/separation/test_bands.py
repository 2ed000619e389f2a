import numpy as np
import pytest

from mimt.separation.bands import BANDS, FEATURES, treble_of, wide_features_of
from mimt.separation.spectra import SAMPLE_RATE, spectra_of

NOISE = np.random.default_rng(0).normal(0, 0.1, (2, 20_000)).astype(np.float32)
ASIDE, DIFFERENCE = FEATURES, FEATURES + 1


def features(*channels):
    spectra = spectra_of(np.stack(channels))
    return wide_features_of(spectra, treble_of(spectra).sum(axis=0))


def test_mono_is_heard_alike_in_one_channel_or_two_and_at_any_level():
    assert features(NOISE[0]) == pytest.approx(features(9 * NOISE[0], 9 * NOISE[0]), abs=1e-3)


@pytest.mark.parametrize(
    ("left", "right", "aside", "difference"),
    [(1, 0, 1, 1), (0, 1, -1, 1), (1, 1, 0, 0), (1, -1, 0, 2**0.5), (2, 1, 0.6, 0.2**0.5)],
)
def test_the_stereo_features_follow_the_panning(left, right, aside, difference):
    heard = np.median(features(left * NOISE[0], right * NOISE[0])[..., :BANDS], axis=(1, 2))
    assert heard[[ASIDE, DIFFERENCE]] == pytest.approx((aside, difference), abs=0.01)


def test_a_tone_of_ten_kilohertz_is_in_the_third_band_of_the_treble():
    tone = np.sin(2 * np.pi * 10_000 * np.arange(20_000) / SAMPLE_RATE, dtype=np.float32)
    assert treble_of(spectra_of(tone)).sum(axis=0).argmax() == 2


def test_silence_has_finite_features():
    assert np.isfinite(features(0 * NOISE[0], 0 * NOISE[1])).all()
