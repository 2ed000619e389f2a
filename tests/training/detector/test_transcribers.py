"""Other transcribers' say in the teacher's labels."""

import shlex
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mimt.audio import Recording
from mimt.errors import MimtError
from tests.synthesis import RATE, render, tune, write_midi
from training.data.sounds import DOUBTFUL_HIT, DOUBTFUL_NOTE
from training.detector.labels import seconded
from training.detector.transcribers import Transcriber

SOUND = Recording(render(tune(), 4), RATE)


def python_running(script, *arguments):
    return shlex.join([sys.executable, "-c", script, "{audio}", "{folder}", *map(str, arguments)])


def always_writing(midi):
    """The command of a transcriber that hears this file in any sound."""
    script = "import shutil, sys, wave; wave.open(sys.argv[1]); shutil.copy(*sys.argv[:1:-1])"
    return python_running(script, midi)


def test_only_a_note_at_the_same_time_and_pitch_seconds_a_label():
    labels = [(1, 2, 40, "bass"), (2, 3, 41, "bass"), (3, 4, 43, "bass"), (4, 5, 45, DOUBTFUL_NOTE)]
    others = np.array([(1.06, 1.2, 40, 1), (2, 3, 53, 1), (3.3, 4, 43, 1), (4, 5, 45, 1)])
    assert seconded(labels, others) == [labels[0], *((*n[:3], DOUBTFUL_NOTE) for n in labels[1:])]


def test_the_drums_need_nobody_to_second_them():
    labels = [(1, 1.1, 36, "drums"), (2, 2.1, 38, DOUBTFUL_HIT)]
    assert seconded(labels, np.empty((0, 4))) == labels


def test_the_pitched_notes_of_the_written_file_are_read_in_seconds(tmp_path):
    midi = tmp_path / "$(its) 'notes'.MID"
    write_midi(midi, {4: [(1, 2, 60)], "drums": [(0, 1, 36)]})
    notes = Transcriber.of(always_writing(midi)).notes_in(SOUND)
    assert notes[:, :3].tolist() == [[0.5, 1.5, 60]]


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("", "must hold"),
        (f"{shlex.quote(sys.executable)} {{audio}}", "must hold"),
        ("x '{audio} {folder}", "No closing quotation"),
        ("no-such-transcriber {audio} {folder}", "not an installed program"),
        (python_running("raise SystemExit('out of tune')"), "exit code 1: out of tune"),
        (python_running("pass"), "left no MIDI file"),
        (python_running("import sys; open(sys.argv[2] + '/a.mid', 'w')"), "a.mid: not a MIDI file"),
    ],
    ids=["empty", "no folder", "quote", "missing", "fails", "writes nothing", "writes no MIDI"],
)
def test_a_transcriber_that_does_not_work_gets_one_line(command, cause):
    with pytest.raises(MimtError, match=cause) as raised:
        Transcriber.of(command).notes_in(SOUND)
    assert "\n" not in str(raised.value)


@given(st.lists(st.text(), max_size=3))
def test_quoted_words_stay_as_they_are(words):
    words = (sys.executable, "{audio}", "{folder}/a.mid", *words)
    assert Transcriber.of(shlex.join(words)).words == words
