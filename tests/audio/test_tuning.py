import numpy as np
import pytest

from mimt.audio import estimate_tuning, load_recording
from tests.synthesis import RATE, render, tune


@pytest.mark.parametrize("tuning", [429, 432, 440, 443, 451])
def test_the_tuning_of_a_tune_is_found_within_a_hertz(tuning):
    recording = load_recording((render(tune(), 4, tuning=tuning), RATE))
    assert estimate_tuning(recording) == pytest.approx(tuning, abs=1)


def test_a_band_played_back_slowly_is_tuned_to_432(examples):
    band = load_recording(examples / "band.ogg")
    slowed = load_recording((band.samples, band.sample_rate * 432 / 440))
    assert estimate_tuning(slowed) == pytest.approx(432, abs=1)


@pytest.mark.parametrize(
    "samples", [np.random.default_rng(0).normal(size=5 * RATE), np.zeros(RATE), np.ones(9)]
)
def test_sound_without_pitch_counts_as_440(samples):
    assert estimate_tuning(load_recording((samples, RATE))) == 440
