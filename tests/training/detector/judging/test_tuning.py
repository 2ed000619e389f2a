"""Tuning climbs where the pieces agree, and a teacher's doubts are masked."""

import numpy as np
import pytest

from mimt.music.transcription import Note, Part
from mimt.notes.network.constants import DecoderConstants
from training.data.sounds import DOUBTFUL_NOTE
from training.detector.judging.scores import drum_score
from training.detector.judging.tuning import climbed
from training.detector.targets import targets_of
from training.mixes.mixing import Mix


def test_a_constant_moves_to_the_best_value_but_not_for_one_pieces_luck():
    def scores(constants):
        luck = np.array([1, -0.9] * 5) * constants.min_kick
        return luck - abs(constants.sounding - 0.35)

    fitted = climbed(DecoderConstants(), ["sounding", "min_kick"], scores)
    assert fitted.sounding == pytest.approx(0.35)
    assert fitted.min_kick == DecoderConstants().min_kick


def test_one_open_hi_hat_counts_as_much_as_all_the_closed_ones():
    keys = [42] * 49 + [46]
    mix = Mix(np.zeros(1), [("drums", np.array([(t, t + 0.1, k, 1) for t, k in enumerate(keys)]))])

    def score(written):
        notes = tuple(Note(t, t + 0.1, key, 80) for t, key in enumerate(written))
        return drum_score(mix, [Part("drums", "drums", notes)])

    assert score(keys) == 1.5
    assert score([42] * 50) == pytest.approx(1.25, abs=0.005)


def test_a_doubt_is_masked_unless_a_sure_note_is_there():
    start = 2048 / 16_000 + 10 * 0.032
    sure, other = (np.array([[start, start + 0.3, pitch, np.nan]]) for pitch in (60, 72))
    parts = [("piano", sure), (DOUBTFUL_NOTE, np.concatenate([sure, other]))]
    onsets = targets_of(Mix(np.zeros(1), parts))["onsets"][-1]
    assert onsets[60 - 21, 10] == 1
    assert np.argwhere(np.isnan(onsets)).tolist() == [[72 - 21, frame] for frame in range(8, 13)]
