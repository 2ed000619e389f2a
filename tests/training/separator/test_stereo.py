import numpy as np
import pytest

from mimt.separation.bands import BINS, STEMS, power_of
from mimt.separation.spectra import spectra_of
from training.separator.stereo import in_stereo

NOISE = spectra_of(np.random.default_rng(0).normal(0, 1, 60_000).astype("f"))[:, :BINS]


def placed(stem):
    return [in_stereo(stem, NOISE, np.random.default_rng(seed)) for seed in range(20)]


@pytest.mark.parametrize("stem", STEMS)
def test_panning_keeps_a_stems_power(stem):
    powers = [power_of(each).sum() / power_of(NOISE).sum() for each in placed(stem)]
    assert powers == pytest.approx([1] * len(powers), abs=0.08)


def test_a_bass_is_mostly_in_the_middle_and_guitars_are_not():
    def side(stem):
        return np.median([power_of(a - b).sum() / power_of(a + b).sum() for a, b in placed(stem)])

    assert side("bass") < 0.02 < 0.15 < side("other")
