from dataclasses import replace

import numpy as np
import pytest

from mimt import MimtError
from mimt.editing.summary import with_edited_summary
from mimt.music.transcription import KeyChange
from tests.synthesis import duet


def test_a_transcription_that_nobody_edited_stays_as_it_is():
    assert with_edited_summary(duet()) == duet()


def test_a_halved_tempo_halves_the_beats():
    revised = with_edited_summary(replace(duet(), tempo=60))
    assert np.diff(revised.beats) == pytest.approx(1)


@pytest.mark.parametrize("grid", [{}, {"beats": (), "downbeats": ()}])
def test_a_tempo_with_a_zero_too_many_is_refused(grid):
    with pytest.raises(MimtError, match="must be from 20 to 400, not 1200"):
        with_edited_summary(replace(duet(), tempo=1200, **grid))


def test_a_nudged_tempo_only_changes_the_mark():
    assert with_edited_summary(replace(duet(), tempo=116)) == replace(duet(), tempo=116)


def test_a_new_meter_moves_the_bar_lines():
    revised = with_edited_summary(replace(duet(), meter="3/4"))
    assert revised.meter == "3/4"
    assert np.diff(revised.downbeats) == pytest.approx(1.5)


def test_a_new_key_replaces_the_changes_of_key():
    changes = (KeyChange(0, "C major"), KeyChange(4, "G major"))
    revised = with_edited_summary(replace(duet(), key="A minor", key_changes=changes))
    assert (revised.key, revised.key_changes) == ("A minor", ())


def test_notes_with_only_a_tempo_and_a_meter_get_their_beats():
    revised = with_edited_summary(replace(duet(), beats=(), downbeats=()))
    assert np.diff(revised.downbeats) == pytest.approx(2, abs=0.05)
