from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings

from mimt.music.signatures import Meter
from mimt.music.transcription import CrossCheck, MeterChange, Reading
from mimt.rhythm import RhythmOptions, steer_rhythm
from mimt.storage.checks import checked
from tests.rhythm.pieces import bars_of, groove, jig, play, waltz
from tests.rhythm.test_finding import OPTIONS


def counted(piece, meter, beats=None, count=None):
    beats = np.round(piece.beats if beats is None else beats, 4)
    return replace(
        piece.played,
        beats=tuple(beats.tolist()),
        downbeats=tuple(beats[:: count or Meter.parse(meter).beats_per_bar].tolist()),
        meter=meter,
        tempo=round(60 / np.diff(beats).mean(), 1),
    )


def steer(transcription, meter=None, **options):
    return steer_rhythm(transcription, RhythmOptions(meter=meter and Meter.parse(meter), **options))


DRIFTING = play(bars_of(groove, 8), lambda beat: 78 + beat / 8)


@pytest.mark.parametrize("options", [{}, {"tempo": 82}, {"meter": "4/4"}, {"downbeat": 0.52}])
def test_what_is_already_so_changes_nothing(options):
    assert steer(counted(DRIFTING, "4/4"), **options) == counted(DRIFTING, "4/4")


def test_a_doubled_tempo_is_halved_onto_the_players_own_beats():
    eighths = np.interp(np.arange(63) / 2, range(32), DRIFTING.beats)
    steered = steer(counted(DRIFTING, "4/4", eighths), tempo=80)
    assert steered.beats == pytest.approx(DRIFTING.beats, abs=1e-3)
    assert steered.downbeats == pytest.approx(DRIFTING.downbeats, abs=1e-3)


def test_a_halved_tempo_is_doubled():
    steered = steer(counted(DRIFTING, "4/4", DRIFTING.beats[::2]), tempo=80)
    assert DRIFTING.fit(steered) > 0.97


def test_beats_at_an_unrelated_tempo_are_found_again_from_the_notes():
    steered = steer(counted(DRIFTING, "4/4", np.arange(0.5, 24, 60 / 93)), tempo=80)
    assert DRIFTING.fit(steered) > 0.9


def test_a_new_meter_keeps_the_beats_and_finds_its_bar_lines_in_the_notes():
    piece = play(bars_of(waltz, 12), 140, pickup=[("piano", 0, 0.9, 67, 70)])
    steered = steer(counted(piece, "4/4"), meter="3/4")
    assert steered.downbeats == pytest.approx(piece.downbeats, abs=1e-3)


@pytest.mark.parametrize("old_beats_per_beat", [3, 1.5])
def test_a_jig_counted_in_three_becomes_six_eight(old_beats_per_beat):
    piece = play(bars_of(jig, 12), 66)
    wrong = np.interp(np.arange(0, 23.1, 1 / old_beats_per_beat), range(24), piece.beats)
    steered = steer(counted(piece, "3/4", wrong), meter="6/8")
    assert (steered.meter, steered.tempo) == ("6/8", pytest.approx(66, abs=0.2))
    assert piece.fit(steered) > 0.95


def test_cut_time_keeps_the_bars_and_counts_halves():
    steered = steer(counted(DRIFTING, "4/4"), meter="2/2")
    assert steered.beats == pytest.approx(DRIFTING.beats[::2], abs=1e-3)
    assert steered.downbeats == pytest.approx(DRIFTING.downbeats, abs=1e-3)


def test_a_downbeat_moves_the_bar_lines_and_not_the_beats():
    steered = steer(counted(DRIFTING, "4/4"), downbeat=DRIFTING.beats[6] + 0.03)
    assert steered.beats == pytest.approx(DRIFTING.beats, abs=1e-3)
    assert steered.downbeats == pytest.approx(DRIFTING.beats[2::4], abs=1e-3)


def test_a_downbeat_between_two_beats_moves_them_off_the_off_beat():
    off_beats = (DRIFTING.beats[1:] + DRIFTING.beats[:-1]) / 2
    steered = steer(counted(DRIFTING, "4/4", off_beats), downbeat=DRIFTING.beats[4])
    assert DRIFTING.fit(steered) > 0.97


def test_a_downbeat_keeps_a_change_of_meter():
    old = counted(DRIFTING, "4/4")
    changes = (MeterChange(old.beats[0], "4/4"), MeterChange(old.beats[16], "3/4"))
    old = replace(old, downbeats=old.beats[:16:4] + old.beats[16::3], meter_changes=changes)
    steered = steer(old, downbeat=old.beats[23])
    assert steered.downbeats == old.beats[1:17:4] + old.beats[17::3]
    assert [change.meter for change in steered.meter_changes] == ["4/4", "3/4"]


def test_once_the_user_has_chosen_no_runner_up_is_offered():
    reading = Reading("cross-check", 160, "4/4", 0.5, 0.3)
    old = replace(counted(DRIFTING, "4/4"), cross_check=CrossCheck((reading,), 0.6, reading))
    assert steer(old, tempo=160).cross_check == CrossCheck((reading,), 0.6, None)


def test_an_odd_bar_of_one_beat_may_be_the_whole_piece():
    old = counted(play(bars_of(waltz, 1), 140), "3/4")
    steered = checked(steer(old, odd_bars=((old.beats[0], Meter(1, 1)),)))
    assert (steered.meter, len(steered.downbeats)) == ("1/1", 1)
    assert steered.tempo == pytest.approx(140 / 4, abs=0.1)


@settings(max_examples=25)
@given(OPTIONS)
def test_any_override_keeps_the_notes_and_gives_a_valid_grid(options):
    old = counted(play(bars_of(waltz, 4), 140), "3/4")
    steered = checked(steer_rhythm(old, options))
    assert steered.parts == checked(old).parts
    assert steered.downbeats and set(steered.downbeats) <= set(steered.beats)
    if options.odd_bars:
        assert str(options.odd_bars[0][1]) in (
            steered.meter,
            *(c.meter for c in steered.meter_changes),
        )
        return
    assert options.meter is None or steered.meter == str(options.meter)
    if options.downbeat is not None:
        assert np.abs(np.array(steered.downbeats) - options.downbeat).min() < 0.12
