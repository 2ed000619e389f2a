import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mimt.audio import Recording
from mimt.setlist import advice_to_split, find_setlist
from tests.setlist.gigs import SONGS, applause, band, gig, tuning, waltz
from tests.synthesis import RATE

BAND, GIG = band(), gig()


def recorded(*sounds):
    return Recording(np.concatenate(sounds, dtype="f"), RATE)


@pytest.mark.parametrize("level", [1, 1e-3])
def test_songs_are_found_whole_between_tuning_and_applause(level):
    found = find_setlist(recorded(level * GIG))
    assert len(found) == 2
    for song, (start, end) in zip(found, SONGS, strict=True):
        assert start - 3 <= song.start <= start and end - 0.01 <= song.end <= end + 3


def test_a_stop_ends_no_song_but_a_pause_before_another_does():
    pause = np.zeros(3 * RATE)
    assert not advice_to_split(recorded(BAND, pause, BAND))
    (advice,) = advice_to_split(recorded(BAND, pause, waltz()))
    assert "2 songs" in advice and "`mimt split`" in advice


def test_tuning_applause_a_false_start_and_silence_are_no_songs():
    assert not find_setlist(recorded(tuning(), tuning(), applause(), BAND[: 6 * RATE], applause()))
    assert not find_setlist(recorded(np.zeros(20 * RATE)))


@settings(max_examples=10)
@given(st.integers(0, 60 * RATE), st.integers(1, 60 * RATE))
def test_any_passage_gives_songs_in_order_and_within_it(first, length):
    recording = recorded(GIG[first:][:length])
    times = [time for song in find_setlist(recording) for time in (song.start, song.end)]
    assert [0, *times, recording.seconds] == sorted([0, *times, recording.seconds])
