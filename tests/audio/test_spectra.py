"""Sound in pieces gives the spectrogram of the whole."""

import numpy as np
import pytest
import soxr
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import signal

from mimt.audio import Recording
from mimt.audio.spectra import magnitudes


@settings(derandomize=True, max_examples=40, deadline=None)
@given(st.integers(64, 3000), st.lists(st.integers(0, 3000), max_size=6), st.integers(1, 64))
def test_any_cutting_gives_scipys_spectrogram(length, cuts, hop):
    samples = np.random.default_rng(length).normal(size=length).astype(np.float32)
    found = np.vstack(list(magnitudes(np.split(samples, sorted(cuts)), 64, hop)))
    frames = length // hop + 2
    expected = signal.ShortTimeFFT(np.hanning(64), hop, 1).stft(
        np.pad(samples, (0, 4 * hop)), p0=0, p1=frames
    )
    assert found == pytest.approx(np.abs(expected).T, abs=1e-4)


@pytest.mark.parametrize("rate", [44_100, 16_000, 11_100.5])
def test_a_recordings_pieces_join_into_the_resampled_whole(rate):
    samples = np.random.default_rng(0).normal(size=1_200_000).astype(np.float32)
    pieces = list(Recording(samples, 44_100).pieces(rate))
    assert len(pieces) > 2
    np.testing.assert_allclose(
        np.concatenate(pieces), soxr.resample(samples, 44_100, rate), atol=1e-5
    )
