import numpy as np
import pytest

from mimt.audio.recording import Recording, windows_of


@pytest.mark.parametrize("rate", [16_000, 15_873.5, 44_100])
def test_windows_of_a_stream_are_those_of_the_whole_resampled_sound(rate):
    noise = np.random.default_rng(0).normal(size=30 * 44_100).astype("f")
    recording = Recording(noise, 44_100)
    whole = recording.resampled(rate)
    spans = [(first, 70_000) for first in range(-10_000, len(whole), 32_768)]
    windows = windows_of(recording.pieces(rate), spans)
    for (first, length), window in zip(spans, windows, strict=True):
        np.testing.assert_allclose(window, whole[max(0, first) : first + length], atol=1e-4)
