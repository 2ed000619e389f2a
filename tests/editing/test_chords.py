"""Typed chords, and chords that follow the notes."""

from contextlib import suppress
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mimt import MimtError, pipeline
from mimt.editing.chords import parse_chord, with_chord
from mimt.editing.notes import with_notes
from mimt.harmony import find_harmony
from mimt.options import resolve_options
from tests.editing.songs import held, song_of

TRIADS = ((48, 64, 67), (53, 69, 72), (55, 71, 74), (48, 64, 67))


@pytest.fixture(scope="module")
def song():
    notes = [
        (4 * bar + at, 2, p) for bar, triad in enumerate(TRIADS) for at in (0, 2) for p in triad
    ]
    return held(find_harmony(song_of(4, piano=notes)))


def changes(song):
    return [(chord.onset, chord.root, chord.quality) for chord in song.chords]


@pytest.mark.parametrize(
    ("symbol", "chord"),
    [
        ("C", (0, "maj", None)),
        (" f♯m7 / A ", (6, "min7", 9)),
        ("BbM7", (10, "maj7", None)),
        ("bb", (10, "maj", None)),
        ("EMaj7", (4, "maj7", None)),
        ("Bm7(b5)", (11, "hdim7", None)),
        ("Cb5/Cb", (11, "5", None)),
        ("n.c.", None),
    ],
)
def test_a_symbol_is_read_as_people_type_it(symbol, chord):
    assert parse_chord(symbol) == chord


@given(st.text("ABb#♭m7/5 suM()H", max_size=7))
def test_any_text_is_a_chord_or_is_refused_in_words(text):
    with suppress(MimtError):
        chord = parse_chord(text)
        assert 0 <= chord[0] < 12 and chord[2] != chord[0]


def test_a_typed_chord_lasts_to_the_next_change_and_can_be_taken_away(song):
    typed = with_chord(song, 3, "Em", transpose=2)
    assert changes(typed)[1:4] == [(2, 5, "maj"), (3, 2, "min"), (4, 7, "maj")]
    assert changes(with_chord(typed, 3, "")) == changes(song)
    assert [(c.onset, c.offset) for c in with_chord(song, 2, "N.C.").chords[:2]] == [(0, 2), (4, 6)]


def test_chords_follow_the_notes_but_a_typed_one_stays(song):
    def minor(song, third, bar):
        old = [
            note for note in song.parts[0].notes if note.pitch == third and note.onset // 2 == bar
        ]
        return with_notes(
            song, {"piano": old}, {"piano": [replace(n, pitch=third - 1) for n in old]}
        )

    assert changes(minor(song, 69, 1)) == [
        (0, 0, "maj"),
        (2, 5, "min"),
        (4, 7, "maj"),
        (6, 0, "maj"),
    ]
    typed = with_chord(song, 2, "Dm7")
    assert changes(minor(typed, 69, 1)) == changes(typed)
    assert (2, 2, "min7") in changes(pipeline.revise(typed, resolve_options({"key": "G major"})))
