from dataclasses import replace

import numpy as np
import pytest

from mimt import Note, Part
from mimt.form import with_sections
from mimt.form.sections.names import with_names
from mimt.music.timeline import shifted
from mimt.music.transcription import Section
from tests.form.riffs import BEAT, START, on_beats

# A root for each bar, a tune's lowest note or None, and the cymbal.
KINDS = {
    "intro": ((45, 45, 45, 45), None, 42),
    "verse": ((45, 45, 41, 43, 45, 45, 41, 40), 57, 42),
    "chorus": ((48, 43, 50, 41, 48, 43, 41, 41), 67, 51),
    "bridge": ((46, 46, 39, 39, 44, 44, 37, 42), 61, 46),
}
FORM = ("intro", "verse", "chorus", "verse", "chorus", "bridge", "chorus")


def song(form, kinds=KINDS):
    notes = {"vocals": [], "piano": [], "bass": [], "drums": []}
    bar = 0
    for name in form:
        roots, lowest, cymbal = kinds[name]
        rng = np.random.default_rng(list(kinds).index(name))
        for root in roots:
            for beat in range(4):
                at = START + BEAT * (4 * bar + beat)
                notes["bass"].append(Note(at, at + 0.45, root - 12))
                notes["piano"] += [Note(at, at + 0.45, root + 12 + step) for step in (0, 7)]
                notes["drums"] += [Note(at, at + 0.05, key) for key in ((36, 38)[beat % 2], cymbal)]
                if lowest:
                    notes["vocals"].append(Note(at, at + 0.45, lowest + int(rng.integers(6))))
            bar += 1
    return on_beats([Part(name, name, tuple(own)) for name, own in notes.items() if own], bar)


def test_a_song_gets_its_sections_with_their_labels_and_names():
    sections = with_sections(song(FORM)).sections
    assert [section.label for section in sections] == list("ABCBCDC")
    assert [section.name for section in sections] == [name.title() for name in FORM]
    assert [(s.onset - START) / (4 * BEAT) for s in sections] == pytest.approx(
        [0, 4, 12, 20, 28, 36, 44]
    )


def test_an_instrumental_has_no_verse_or_chorus():
    unsung = {name: (roots, None, cymbal) for name, (roots, _, cymbal) in KINDS.items()}
    sections = with_sections(song(FORM, unsung)).sections
    assert [section.label for section in sections] == list("ABCBCDC")
    assert {section.name for section in sections} <= {"Intro", None}


def test_a_piece_is_never_all_intro_and_outro():
    unsung = {name: (roots, None, cymbal) for name, (roots, _, cymbal) in KINDS.items()}
    halves = (Section(START, START + 32 * BEAT, "A"), Section(START + 32 * BEAT, 40, "B"))
    parts = song(("verse", "chorus"), unsung).parts
    assert with_names(halves, parts, None) == halves


def test_music_that_never_comes_back_has_no_form():
    rng = np.random.default_rng(0)
    times = START + BEAT / 2 * np.arange(8 * 48)
    notes = tuple(Note(t, t + 0.2, int(rng.integers(48, 72))) for t in times.tolist())
    assert with_sections(on_beats([Part("piano", "piano", notes)], 48)).sections == ()


@pytest.mark.parametrize("form", [("verse",), ("intro",) * 12], ids=["short", "one vamp"])
def test_a_phrase_or_a_vamp_has_no_form(form):
    assert with_sections(song(form)).sections == ()


def test_sections_that_a_piece_states_win():
    stated = replace(song(FORM), sections=(Section(START, 40, "A", "Head"),))
    assert with_sections(stated) == stated


def test_sections_move_with_their_piece():
    found = with_sections(song(FORM))
    assert shifted(found, 7).sections == with_sections(shifted(song(FORM), 7)).sections
