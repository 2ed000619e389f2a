"""The treble and the stems' shares, on tones whose places are known."""

import numpy as np
import pytest

from mimt.notes.network.envelopes import BINS_PER_SEMITONE, LOWEST_PITCH, SAMPLE_RATE, envelopes
from mimt.notes.network.shares import measured_shares
from mimt.notes.network.treble import WIDE_RATE, split_treble, treble_volumes
from mimt.separation.bands import STEMS


def tone(hz, rate):
    return np.sin(2 * np.pi * hz * np.arange(rate) / rate).astype(np.float32)


def test_a_sound_above_8_khz_shows_in_its_band_and_from_its_frame():
    cymbal = tone(10_250, WIDE_RATE) * (np.arange(WIDE_RATE) >= 2 * (2048 + 10 * 512))
    low, treble = split_treble((tone(440, WIDE_RATE) + cymbal).astype(np.float32))
    assert low[99:6000] == pytest.approx(tone(440, SAMPLE_RATE)[99:6000], abs=0.01)
    volumes = treble_volumes(treble)
    assert volumes.shape[-1] == envelopes(low).shape[-1]
    assert volumes[0, :, 15].argmax() == 4
    assert volumes[0, 4, 9] < 0.5 < 2 < volumes[1, 4, 10]


def test_each_stem_has_the_rows_of_its_own_pitch():
    shares = measured_shares({"bass": tone(110, SAMPLE_RATE), "guitar": tone(440, SAMPLE_RATE)})
    low, high = ((pitch - LOWEST_PITCH) * BINS_PER_SEMITONE + 1 for pitch in (45, 69))
    assert shares.shape[1:] == envelopes(tone(110, SAMPLE_RATE)).shape[1:]
    assert shares[STEMS.index("bass"), low].min() > 0.99
    assert shares[STEMS.index("other"), high].min() > 0.99
