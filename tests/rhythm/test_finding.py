from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mimt import MimtError, Note, Part, Transcription
from mimt.audio import Recording
from mimt.music.signatures import Meter
from mimt.music.timeline import shifted
from mimt.rhythm import (
    METER_METHODS,
    RhythmOptions,
    analyse_audio,
    find_rhythm,
)
from mimt.storage.checks import checked
from tests.rhythm import pieces
from tests.rhythm.pieces import bars_of, groove, play, waltz


@pytest.mark.parametrize(
    ("pattern", "bars", "tempo", "meter"),
    [
        (groove, 8, 75, "4/4"),
        (groove, 6, 50, "4/4"),
        (groove, 16, 190, "4/4"),
        (pieces.off_beat_strumming, 8, 80, "4/4"),
        (waltz, 16, 140, "3/4"),
        (pieces.jig, 16, 110, "6/8"),
        (pieces.five_four, 8, 130, "5/4"),
        (pieces.lone_tune, 8, 96, "4/4"),
    ],
)
def test_tempo_meter_and_bar_lines_are_those_played(pattern, bars, tempo, meter):
    piece = play(bars_of(pattern, bars), tempo)
    for found in (piece.from_audio(), piece.from_notes()):
        assert (found.tempo, found.meter) == (pytest.approx(tempo, rel=0.01), meter)
        assert piece.fit(found) > 0.93
        assert not (found.swing or found.tempo_changes or found.meter_changes or found.warnings)


def test_a_shuffle_is_four_four_with_swing():
    found = play(bars_of(pieces.shuffle, 8), 116).from_audio()
    assert (found.meter, found.swing) == ("4/4", True)


def test_a_pickup_of_one_beat_comes_before_the_first_bar_line():
    piece = play(bars_of(groove, 8), 100, pickup=[("piano", 0, 0.9, 67, 80)])
    found = piece.from_audio()
    assert found.beats[:2] == pytest.approx(piece.beats[:2], abs=0.05)
    assert found.downbeats[0] == found.beats[1]


def test_a_piece_that_speeds_up_keeps_straight_bars():
    piece = play(bars_of(groove, 16), lambda beat: 100 + 15 * beat / 64)
    found = piece.from_audio()
    assert piece.fit(found) > 0.97
    assert set(np.diff(np.searchsorted(found.beats, found.downbeats))) == {4}


def test_the_count_goes_on_through_a_break_and_starts_after_the_silence():
    piece = play([*bars_of(groove, 4), (4, []), (4, []), *bars_of(groove, 4)], 110, start=5)
    found = piece.from_audio()
    assert piece.fit(found) > 0.97
    assert found.beats[0] == pytest.approx(5, abs=0.05)


def test_a_pianists_rubato_is_followed_and_not_marked():
    piece = play(bars_of(waltz, 24), lambda beat: 130 * (1 + 0.17 * np.sin(beat / 2)))
    found = piece.from_notes()
    assert piece.fit(found) > 0.95
    assert (found.meter, found.tempo_changes) == ("3/4", ())


@pytest.mark.parametrize(("before", "after"), [(100, 126), (80, 120), (140, 100)])
def test_a_lasting_change_of_tempo_is_marked_once(before, after):
    piece = play(bars_of(groove, 24), lambda beat: before if beat < 48 else after)
    found = piece.from_notes()
    assert [mark.tempo for mark in found.tempo_changes] == pytest.approx([before, after], rel=0.02)
    assert found.tempo_changes[1].time == pytest.approx(piece.beats[48], abs=0.05)


def test_a_lasting_change_of_meter_is_marked_once():
    piece = play([*bars_of(groove, 12), *(groove(bar, 3) for bar in range(12))], 120)
    found = piece.from_audio()
    assert [change.meter for change in found.meter_changes] == ["4/4", "3/4"]
    assert found.meter_changes[1].time == pytest.approx(piece.downbeats[12], abs=0.05)
    assert piece.fit(found) > 0.95


def test_one_short_bar_moves_the_later_bar_lines_and_changes_no_meter():
    piece = play([*bars_of(groove, 8), groove(3, 2), *bars_of(groove, 8)], 120)
    found = piece.from_notes()
    assert piece.fit(found) > 0.93
    assert (found.meter, found.meter_changes) == ("4/4", ())


def test_audio_without_a_beat_gets_its_bars_from_the_notes_and_a_warning():
    piece = play(bars_of(waltz, 12), 140)
    time = np.arange(17 * 8000) / 8000
    drone = np.sin(2 * np.pi * 220 * time) * np.sin(np.pi * time / 17) ** 2
    found = find_rhythm(
        piece.played, analyse_audio(Recording(drone.astype(np.float32), 8000)), RhythmOptions()
    )
    assert piece.fit(found) > 0.9
    assert "madmom found no beat" in found.warnings[0]


def test_every_witness_is_recorded_with_its_answer():
    check = play(bars_of(groove, 8), 120).from_audio().cross_check
    answers = {one.source: (round(one.tempo), one.meter) for one in check.witnesses}
    assert answers == dict.fromkeys(("madmom", "ar", "bilstm", "band"), (120, "4/4"))
    assert check.confidence > 0.6


def test_bare_clicks_leave_doubt_and_a_runner_up():
    found = play([(1, [("piano", 0, 0.5, 60, 80)])] * 40, 120).from_notes()
    assert found.cross_check.confidence < 0.6
    assert 0 < found.cross_check.runner_up.confidence <= found.cross_check.confidence


@pytest.mark.parametrize(("stated", "level"), [(80, 83), (160, 166), (42, 41.5)])
def test_a_stated_tempo_picks_the_level_and_the_beats_follow_the_players(stated, level):
    piece = play(bars_of(groove, 8), 83)
    found = piece.from_audio(tempo=stated)
    assert found.tempo == pytest.approx(level, rel=0.01)
    assert np.abs(np.subtract.outer(piece.downbeats, found.beats)).min(axis=1).max() < 0.05


def test_a_stated_tempo_that_nobody_plays_gets_a_warning():
    found = play(bars_of(groove, 8), 120).from_notes(tempo=107)
    assert found.tempo == pytest.approx(120, rel=0.01)
    assert "107 BPM is at 120 BPM" in found.warnings[0]


@pytest.mark.parametrize(("meter", "tempo"), [("2/4", 120), ("2/2", 60), ("12/8", 120)])
def test_a_stated_meter_is_kept(meter, tempo):
    piece = play(bars_of(groove, 8), 120)
    found = piece.from_notes(meter=Meter.parse(meter))
    assert (found.meter, found.tempo) == (meter, pytest.approx(tempo, rel=0.01))
    assert found.downbeats[0] == pytest.approx(piece.downbeats[0], abs=0.03)


def test_a_stated_downbeat_moves_every_bar_line():
    piece = play(bars_of(groove, 8), 120, start=100)
    found = piece.from_notes(downbeat=piece.beats[9])
    assert found.downbeats[:8] == pytest.approx(piece.beats[1::4], abs=0.03)


def test_a_downbeat_far_from_the_music_is_refused():
    with pytest.raises(MimtError, match="far from the notes"):
        play(bars_of(groove, 2), 120).from_notes(downbeat=900)


def test_the_wavelet_method_picks_the_level_of_the_loudest_pulse():
    bar = [("piano", beat, 0.2, 60 + beat, 90) for beat in range(4)]
    assert play([(4, bar)] * 8, 171).from_audio(tempo_method="wavelet").tempo == pytest.approx(
        171, abs=1
    )


@pytest.mark.parametrize("method", [{"beats": "madmom"}, {"tempo_method": "wavelet"}], ids=str)
def test_a_method_that_needs_audio_says_so(method):
    found = play(bars_of(groove, 4), 120).from_notes(**method)
    assert found.tempo == pytest.approx(120, rel=0.02)
    assert "needs audio" in found.warnings[0]


def test_hours_of_silence_before_the_notes_change_nothing():
    piece = play(bars_of(waltz, 8), 140, start=2.5)
    late = replace(piece, played=shifted(piece.played, 20_000)).from_notes()
    assert np.array(late.downbeats) - 20_000 == pytest.approx(
        piece.from_notes().downbeats, abs=1e-3
    )


NOTES = st.builds(
    lambda onset, length, pitch, velocity: Note(onset, onset + length, pitch, velocity),
    st.floats(0, 12), st.floats(0.001, 20), st.integers(0, 127), st.integers(1, 127),
)  # fmt: skip
METERS = st.builds(Meter, st.integers(1, 32), st.sampled_from([1, 2, 4, 8, 16, 32]))
OPTIONS = st.builds(
    RhythmOptions,
    tempo=st.none() | st.floats(20, 400),
    meter=st.none() | METERS,
    downbeat=st.none() | st.floats(0, 20),
    odd_bars=st.just(()) | st.tuples(st.tuples(st.floats(-3, 0), METERS)),
    meter_method=st.sampled_from(list(METER_METHODS)),
).filter(  # whole notes at such a tempo are slower than a transcription may be, and are refused
    lambda o: not (o.tempo and o.tempo < 60 and any(m.denominator == 1 for _, m in o.odd_bars))
)


@settings(max_examples=25)
@given(st.lists(NOTES, min_size=1, max_size=12), st.sampled_from(["piano", "drums"]), OPTIONS)
def test_any_notes_get_a_valid_grid(notes, family, options):
    played = Transcription(parts=(Part("one", family, tuple(notes)),))
    found = checked(find_rhythm(played, None, options))
    assert len(found.beats) >= 2 and found.downbeats and set(found.downbeats) <= set(found.beats)
    if options.odd_bars:
        assert str(options.odd_bars[0][1]) in (found.meter, *(c.meter for c in found.meter_changes))
        return
    assert options.meter is None or found.meter == str(options.meter)
    if options.downbeat is not None:
        assert np.abs(np.array(found.downbeats) - options.downbeat).min() < 0.12
