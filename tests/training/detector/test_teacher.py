"""What a student is told of a piece whose notes are known."""

from dataclasses import replace

import pytest

from mimt import Note, Part
from mimt.audio.recording import Recording
from mimt.rhythm.witnesses import gathering
from tests.form.riffs import SONG, heard_as, in_eighths
from tests.synthesis import RATE, render
from training.data.sounds import DOUBTFUL_NOTE
from training.detector.labels import labels_of
from training.detector.teacher import voted


def test_a_note_that_is_lost_in_one_playing_of_a_riff_is_taught_and_an_octave_is_not():
    played = in_eighths(SONG)
    heard = list(played)
    heard[10] = replace(played[10], confidence=0.2)
    heard[27] = replace(played[27], pitch=played[27].pitch + 12, confidence=0.6)
    draft, activations, _ = heard_as(played, heard, len(SONG))
    sound = Recording(render(played, activations.seconds).astype("f"), RATE)

    labels = labels_of(activations, draft.parts, voted(draft.parts, activations, sound))
    assert [pitch for *_, pitch, family in labels if family == "bass"] == [n.pitch for n in played]


def test_an_outvoted_note_is_in_doubt_for_its_whole_length():
    kept, outvoted = Note(1, 1.5, 40, 80, 0.9), Note(2, 4, 52, 80, 0.9)
    _, activations, _ = heard_as([kept], [kept, outvoted], 2)
    draft, final = (Part("bass", "bass", notes) for notes in ((kept, outvoted), (kept,)))

    labels = labels_of(activations, [draft], [final])
    assert [label for label in labels if label[3] != DOUBTFUL_NOTE] == [(1, 1.5, 40, "bass")]
    assert (2, 4, 52, DOUBTFUL_NOTE) in labels


def test_madmom_has_no_say_in_the_labels(monkeypatch):
    played = in_eighths(SONG)
    draft, activations, _ = heard_as(played, played, len(SONG))
    sound = Recording(render(played, activations.seconds).astype("f"), RATE)
    monkeypatch.setattr(gathering, "madmom_curves", lambda *_: pytest.fail("madmom was asked"))

    (bass,) = voted(draft.parts, activations, sound)
    assert [note.pitch for note in bass.notes] == [note.pitch for note in played]
