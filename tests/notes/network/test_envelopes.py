import numpy as np
import pytest

from mimt.notes.network.envelopes import BINS, HOP, MARGIN, SAMPLE_RATE, envelopes, samples_needed


@pytest.mark.parametrize(("hz", "pitch"), [(110, 45), (440, 69), (3520, 105)])
def test_a_sine_is_loudest_in_the_middle_bin_of_its_pitch(hz, pitch):
    time = np.arange(samples_needed(5)) / SAMPLE_RATE
    volumes = envelopes(np.sin(2 * np.pi * hz * time).astype(np.float32))
    assert volumes[0, :BINS].argmax(axis=0).tolist() == [3 * (pitch - 21) + 1] * 5


def test_a_click_is_loudest_in_its_own_frame():
    samples = np.zeros(samples_needed(20), np.float32)
    samples[MARGIN + 7 * HOP] = 100
    assert envelopes(samples).sum(axis=1).argmax(axis=1).tolist() == [7] * 4
