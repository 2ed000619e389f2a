from dataclasses import replace

from hypothesis import given
from hypothesis import strategies as st

from mimt import Note
from mimt.music.timeline import cropped, shifted
from mimt.music.transcription import Chord, CrossCheck, KeyChange, Reading
from mimt.storage.checks import checked
from tests.synthesis import duet

MODULATING = replace(
    duet(),
    key_changes=(KeyChange(0, "C major"), KeyChange(4, "G major")),
    chords=(Chord(0, 4, 0, "maj"), Chord(4, 8, 7, "maj")),
    cross_check=CrossCheck((Reading("ar", 120, "4/4", 0, 1),), 1, Reading("ar", 60, "2/4", 1, 0)),
)


def test_shifting_moves_every_time():
    later = shifted(MODULATING, 60)
    assert later.parts[1].notes[1] == Note(61, 61.9, 36)
    assert (later.beats[1], later.downbeats[1], later.key_changes[1].time) == (60.5, 62, 64)
    assert later.chords[1] == Chord(64, 68, 7, "maj")
    check = later.cross_check
    assert (check.witnesses[0].first_downbeat, check.runner_up.first_downbeat) == (60, 61)


def test_a_passage_keeps_its_times_its_whole_bars_and_its_own_key():
    passage = cropped(MODULATING, 4.4, 5.5)
    assert passage.parts[1].notes == (Note(5, 5.5, 43),)
    assert passage.downbeats == (4, 6)
    assert (passage.key, passage.key_changes) == ("G major", ())
    assert passage.chords == (Chord(4, 8, 7, "maj"),)


@given(st.floats(0.01, 9))
def test_two_halves_are_valid_and_hold_every_note_once(cut):
    halves = cropped(MODULATING, None, cut), cropped(MODULATING, cut, None)
    assert sum(len(part.notes) for half in halves for part in checked(half).parts) == 24
