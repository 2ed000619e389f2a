"""A stated tempo and stated odd bars, when the beats are found and when they are stored."""

import numpy as np
import pytest

from mimt import MimtError
from mimt.music.signatures import Meter
from mimt.rhythm import RhythmOptions, odd_bars, steer_rhythm
from mimt.storage.checks import checked
from tests.rhythm.pieces import bars_of, groove, play
from tests.rhythm.test_steering import counted

STEADY = play(bars_of(groove, 8), 108)
SHORT_BAR = play([*bars_of(groove, 6), groove(3, 2), *bars_of(groove, 10)], 120)
TWO_FOUR = Meter(2, 4)


@pytest.mark.parametrize(("stated", "level"), [(140, 108), (162, 216), (81, 108), (66, 54)])
def test_a_tempo_that_nobody_plays_gives_the_nearest_true_level_in_the_same_meter(stated, level):
    stored = counted(STEADY, "4/4")
    for found in (
        STEADY.from_notes(tempo=stated),
        steer_rhythm(stored, RhythmOptions(tempo=stated)),
    ):
        assert (found.tempo, found.meter) == (pytest.approx(level, rel=0.01), "4/4")
        assert found.warnings == (f"the players' beat nearest to {stated} BPM is at {level} BPM",)


@pytest.mark.parametrize("miss", [0, 0.6, -0.6])
def test_an_odd_bar_puts_the_later_bar_lines_right(miss):
    stated = RhythmOptions(odd_bars=((SHORT_BAR.downbeats[6] + miss, TWO_FOUR),))
    found = checked(steer_rhythm(counted(SHORT_BAR, "4/4"), stated))
    assert found.downbeats == pytest.approx(SHORT_BAR.downbeats, abs=1e-3)
    assert [change.meter for change in found.meter_changes] == ["4/4", "2/4", "4/4"]
    assert odd_bars(found) == [(pytest.approx(SHORT_BAR.downbeats[6], abs=1e-3), TWO_FOUR)]
    assert steer_rhythm(found, stated) == found


def test_with_a_stated_meter_it_puts_the_earlier_bar_lines_right_too():
    found = SHORT_BAR.from_notes(meter=Meter(4, 4), odd_bars=((SHORT_BAR.downbeats[6], TWO_FOUR),))
    assert found.downbeats[:17] == pytest.approx(SHORT_BAR.downbeats, abs=0.03)


def test_a_stated_odd_bar_takes_the_place_of_the_one_that_was_found():
    found = SHORT_BAR.from_notes()
    assert odd_bars(found) == [(pytest.approx(SHORT_BAR.downbeats[6], abs=0.03), TWO_FOUR)]
    moved = steer_rhythm(found, RhythmOptions(odd_bars=((found.downbeats[3], TWO_FOUR),)))
    assert odd_bars(moved) == [(found.downbeats[3], TWO_FOUR)]
    assert moved.downbeats[7:] == found.downbeats[7:]


def test_a_bar_in_eighths_moves_the_later_beats_by_half_a_beat():
    stored = counted(STEADY, "4/4")
    found = steer_rhythm(stored, RhythmOptions(odd_bars=((stored.downbeats[2], Meter(7, 8)),)))
    assert np.diff(found.downbeats)[:5] * 108 / 60 == pytest.approx([4, 4, 3.5, 4, 4], abs=0.01)
    assert np.diff(np.searchsorted(found.beats, found.downbeats))[2] == 7


def test_an_odd_bar_after_the_music_is_refused():
    with pytest.raises(MimtError, match="the bar of 2/4 at 25 s is far from the notes"):
        STEADY.from_notes(odd_bars=((25, TWO_FOUR),))
