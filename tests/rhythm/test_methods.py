"""Each witness and each paper's method, on beats that are given."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from statsmodels.tsa.ar_model import AutoReg

from mimt.audio import Recording
from mimt.rhythm.decoding.bar_lines import flexible_lines
from mimt.rhythm.decoding.division import beat_division
from mimt.rhythm.decoding.tempo import mean_tempo, median_tempo, tempo_marks
from mimt.rhythm.decoding.tracking import STIFF, track_near
from mimt.rhythm.features.frames import FRAME_RATE, frame_count, pulses
from mimt.rhythm.features.note_table import note_table
from mimt.rhythm.features.sound_features import log_mel
from mimt.rhythm.features.volumes import onset_volumes
from mimt.rhythm.papers.similarity import similar_bars
from mimt.rhythm.papers.thesis import thesis_meter
from mimt.rhythm.papers.wavelet import wavelet_tempo
from mimt.rhythm.witnesses.autoregression import (
    bar_votes,
    fit_by_autocorrelation,
    fit_by_statsmodels,
)
from tests.rhythm.pieces import bars_of, groove, jig, play, shuffle


def volumes(piece):
    return onset_volumes(note_table(piece.played.parts), None, frame_count(piece.beats[-1] + 2))


@pytest.mark.parametrize("count", [3, 4, 5, 7])
def test_the_ar_model_votes_for_the_bar_that_repeats(count):
    piece = play([groove(bar, count) for bar in range(12)], 120)
    votes = bar_votes(volumes(piece), (), piece.beats, (2, 3, 4, 5, 7), 4, fit_by_autocorrelation)
    assert max((2, 3, 4, 5, 7), key=votes.for_bar) == count


@pytest.mark.parametrize(
    ("pattern", "is_compound", "is_swung"), [(groove, False, False), (shuffle, False, True)]
)
def test_straight_time_and_a_shuffle_are_told_apart(pattern, is_compound, is_swung):
    piece = play(bars_of(pattern, 8), 110)
    division = beat_division(volumes(piece), piece.beats)
    assert (division.compound > 0.2, division.is_swung) == (is_compound, is_swung)


def test_three_even_eighths_make_a_compound_beat():
    piece = play(bars_of(jig, 8), 110)
    assert beat_division(volumes(piece), piece.beats).compound > 0.5


@pytest.mark.parametrize(("sixteenths", "meter"), [(20, "5/4"), (28, "7/4"), (18, "9/8")])
def test_the_thesis_rule_names_the_lag_of_a_repeated_pattern(sixteenths, meter):
    loudness = np.random.default_rng(0).integers(10, 127, sixteenths).tolist()
    notes = [("piano", at / 4, 0.2, 60, loudness[at % sixteenths]) for at in range(400)]
    piece = play([(101, notes)], 120)
    assert str(thesis_meter(note_table(piece.played.parts), piece.beats)) == meter


@pytest.mark.parametrize(("count", "pickup"), [(3, 0), (4, 1), (5, 2), (7, 3), (11, 0)])
def test_the_similarity_matrix_finds_the_bar_and_its_pickup(count, pickup):
    # Bars return in no fixed order, so that only whole bars match.
    order = [0, 0, 1, 0, 2, 1, 1, 3, 0, 2, 2, 3][: 72 // count]
    piece = play([groove(1, pickup), *(groove(bar, count) for bar in order)][not pickup :], 150)
    meter, found = similar_bars(log_mel(piece.recording), piece.beats)
    assert (meter.numerator, found) == (count, pickup)


@pytest.mark.parametrize("tempo", [72, 104, 171])
def test_the_wavelet_method_finds_a_metronome(tempo):
    piece = play([(1, [("piano", 0, 0.2, 72, 90)])] * 24, tempo)
    assert wavelet_tempo(piece.recording) == pytest.approx(tempo, rel=0.015)


def test_the_wavelet_method_finds_nothing_in_silence():
    assert wavelet_tempo(Recording(np.zeros(100, np.float32), 8000)) is None


def test_the_mean_tempo_weighs_uneven_beats_and_the_median_takes_the_commonest():
    beats = np.cumsum([0, *[0.5, 0.5, 0.56] * 10])
    assert (mean_tempo(beats), median_tempo(beats)) == (round(60 / 0.52, 1), 120)


def test_a_pause_does_not_slow_the_tempo():
    beats = np.cumsum([0.5] * 20 + [3] + [0.5] * 20)
    assert mean_tempo(beats) == 120
    assert tempo_marks(beats, np.arange(0, 41, 4)) == (120, ())


@given(st.floats(40, 240), st.floats(0, 1))
def test_the_tracker_finds_clicks_at_any_tempo(tempo, phase):
    clicks = (phase + np.arange(int(tempo / 4))) * 60 / tempo + 0.1
    reward = 6 * pulses(clicks, 1.0, 18 * FRAME_RATE)[:, 0] - 2
    beats = track_near(reward, STIFF, np.full(19, tempo * 1.05))
    assert np.abs(np.subtract.outer(clicks, beats)).min(axis=1).max() < 0.025


def test_one_misleading_accent_makes_no_odd_bar():
    gains = np.where(np.arange(32) % 4 == 1, 5.0, -5.0)
    gains[[13, 14]] = -5, 5
    lines, _ = flexible_lines(gains, {4: np.zeros(32)}, odd_bar=15)
    assert lines.tolist() == list(range(1, 32, 4))


@pytest.mark.parametrize("length", [5, 60, 2000])
def test_the_ar_coefficients_are_those_of_statsmodels(length):
    noise = np.random.default_rng(0).normal(size=length)
    drum_machine, lags = np.resize([3.0, -1, -1, -1], length), [4, 8, 12, 16, 28, 56]
    series = np.stack([noise, drum_machine, noise + drum_machine, noise * 1e-9])
    expected = fit_by_statsmodels(series, lags)
    assert not expected[-1].any()  # it holds only rounding errors
    assert fit_by_autocorrelation(series, lags) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("method", ["ar", "thesis"])
def test_statsmodels_fits_the_papers_methods(method, monkeypatch):
    fit, calls = AutoReg.fit, []
    monkeypatch.setattr(AutoReg, "fit", lambda model: calls.append(model) or fit(model))
    play(bars_of(groove, 4), 120).from_notes(meter_method=method)
    assert calls
