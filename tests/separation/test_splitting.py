import itertools

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from mimt.evaluation.figures.stems import clip_sdr
from mimt.separation.centre import CentreSeparator
from mimt.separation.splitting import split


class Crossover:
    """Everything below a kilohertz, and everything above."""

    stems = ("low", "high")

    def __init__(self, context_frames=0):
        self.context_frames = context_frames

    def masks(self, spectra):
        low = np.ones((1, spectra.shape[1], 1), "f") * (np.arange(spectra.shape[2]) < 93)
        return np.stack([low, 1 - low])


def stems_of(mix, rate, separator, piece=65_536):
    blocks = (mix[:, start : start + piece] for start in range(0, mix.shape[1], piece))
    return np.concatenate(list(split(blocks, rate, separator)), axis=-1)


def tone(hz, seconds, rate=44_100):
    return np.sin(2 * np.pi * hz * np.arange(round(seconds * rate)) / rate).astype("f")


@settings(max_examples=25)
@given(
    st.integers(1, 20_000),
    st.sampled_from([8_000, 22_050, 44_100, 48_000, 96_000]),
    st.integers(1, 3),
    st.sampled_from([0, 48]),
)
@example(512 * 1024 - 4096, 44_100, 1, 0)  # exactly one block, and one sample more
@example(512 * 1024 - 4095, 44_100, 1, 48)
@example(1, 96_000, 2, 0)
def test_stems_are_as_long_as_the_mix_and_add_up_to_it(length, rate, channels, context):
    mix = np.random.default_rng(length).uniform(-1, 1, (channels, length)).astype("f")
    stems = stems_of(mix, rate, Crossover(context), piece=7001)
    assert stems.shape == (2, channels, length)
    np.testing.assert_allclose(stems.sum(axis=0), mix, atol=1e-5)


@pytest.mark.parametrize(("rate", "context"), [(44_100, 0), (44_100, 48), (48_000, 48)])
def test_no_join_between_blocks_can_be_found_in_a_stem(rate, context):
    low, high = tone(220, 25, rate), tone(15_000, 25, rate)
    stems = stems_of((low + high)[None], rate, Crossover(context))
    assert np.abs(stems[:, 0] - [low, high])[:, rate:-rate].max() < 1e-3


def test_stems_come_out_long_before_the_input_ends():
    endless = itertools.repeat(np.zeros((1, 48_000), "f"))
    assert next(split(endless, 48_000, Crossover(48))).shape[-1] > 48_000


def test_the_centre_holds_the_voice_but_not_the_bass_or_what_is_panned():
    voice, bass, guitar = tone(440, 2), tone(55, 2), tone(700, 2) * np.float32([[1], [0.2]])
    vocals, accompaniment = stems_of(voice + bass + guitar, 44_100, CentreSeparator())
    assert clip_sdr(np.stack([voice, voice]), vocals) > 20
    assert clip_sdr(bass + guitar, accompaniment) > 20
