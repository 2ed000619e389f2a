"""A correction reaches the bars that were written like the corrected ones."""

from dataclasses import replace

from mimt import Note
from mimt.editing.notes import with_notes
from mimt.editing.repeats import Correction
from tests.editing.songs import held, part_of, song_of, written

RIFF, FILL = (40, 43, 45, 43), (40, 43, 45, 47)


def bass_song(*bars):
    notes = [
        (4 * bar + beat + 0.02 * (bar % 2), 0.9, pitch)
        for bar, pitches in enumerate(bars)
        for beat, pitch in enumerate(pitches)
    ]
    return held(song_of(len(bars), bass=notes))


def bars_of(song):
    notes = sorted(written(song))
    return [
        tuple(n[3] for n in notes if n[1] // 4 == bar) for bar in range(len(song.downbeats) - 1)
    ]


def test_a_wrong_note_is_put_right_in_every_equal_bar_and_in_no_other():
    song = bass_song(RIFF, RIFF, FILL, RIFF)
    wrong = part_of(song, "bass").notes[5]
    edited = with_notes(song, {"bass": [wrong]}, {"bass": [replace(wrong, pitch=42)]})
    correction = Correction(song, edited)
    assert [correction.places.start_of(each.again) for each in correction.repeats()] == [0, 6]
    right = (40, 42, 45, 43)
    assert bars_of(correction.everywhere()) == [right, right, FILL, right]


def test_a_note_that_crosses_a_bar_line_is_offered_where_both_bars_return():
    song = bass_song(RIFF, FILL, RIFF, RIFF, FILL, FILL)
    pushed = part_of(song, "bass").notes[4]
    edited = with_notes(song, {"bass": [pushed]}, {"bass": [Note(1.75, 2.5, 40)]})
    starts = {key[1] for key in written(Correction(song, edited).everywhere()) if key[3] == 40}
    assert starts == {0, 3.5, 8, 12, 15.5, 20}


def test_a_string_is_carried_over():
    song = bass_song(RIFF, RIFF)
    note = part_of(song, "bass").notes[2]
    edited = with_notes(song, {"bass": [note]}, {"bass": [replace(note, string=3)]})
    notes = part_of(Correction(song, edited).everywhere(), "bass").notes
    assert note.string != 3
    assert [note.string for note in notes if note.pitch == 45] == [3, 3]


def test_silent_bars_are_no_repeats():
    song = bass_song(RIFF, (), (), RIFF)
    assert Correction(song, with_notes(song, {}, {"bass": [Note(2, 3, 40)]})).repeats() == []
