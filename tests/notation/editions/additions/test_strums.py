"""Strums as a detector hears them: no stroke has every string, and no note is certain."""

from dataclasses import replace

import pytest

from tests.notation.composing import piece, play
from tests.notation.editions.songs import chords_of, documents

E, TOP_OF_E, D = "E2+B2+E3+G#3+B3+E4", "B2+E3+G#3+B3+E4", "D3+A3+D4+F#4"


def strummed(text, roots, confidence=0.995):
    guitar = play("guitar", text)
    notes = tuple(replace(note, confidence=confidence) for note in guitar.notes)
    played = piece(replace(guitar, notes=notes), chords=chords_of(roots))
    return documents(played, {"capo": 0}, staves="both")["guitar"].parts[0]


@pytest.mark.parametrize("first", [E, "E2+B2+E3+G#3"])
def test_the_whole_grip_is_drawn_though_most_strokes_miss_its_lowest_string(first):
    part = strummed(f"{first}:1 {TOP_OF_E}:1 {TOP_OF_E}:1 {TOP_OF_E}:1 " * 2, [4, 4])
    assert [diagram.frets for diagram in part.diagrams] == [(0, 2, 2, 1, 0, 0)]


@pytest.mark.parametrize(("confidence", "is_strum"), [(0.995, True), (1, False)])
def test_open_strings_between_two_grips_are_part_of_a_heard_strum(confidence, is_strum):
    part = strummed(f"{D}:2 {D}:3/2 G3+B3+E4:1/2 " + f"{E}:1 " * 8, [2, 4, 4], confidence)
    assert bool(part.slashes[0]) == is_strum


def test_the_same_strings_within_one_chord_are_written_out():
    part = strummed(f"{D}:2 {D}:3/2 G3+B3+E4:1/2 " + f"{D}:1 " * 8, [2, 2, 2])
    assert part.slashes[:2] == (None, "rhythm")


def test_a_power_chord_under_a_high_note_stays_in_the_tablature():
    assert not strummed("F2+C3+F3+F4:1 " * 8, [5, 5]).slashes


def test_a_string_below_the_root_that_is_seldom_struck_is_not_drawn():
    part = strummed(f"A2+{D}:1 " + f"{D}:1 " * 7, [2, 2])
    assert [diagram.frets for diagram in part.diagrams] == [(None, None, 0, 2, 3, 2)]


ROUGH = f"{D}:1 {D}:1 " + "D3+G3+B3+E4:1 D3+A3+B3+E4:1 "


@pytest.mark.parametrize(
    ("bars", "slashed"),
    [("..r..", "/////"), ("...rr", "///  "), ("..x..", "// //")],
)
def test_a_rough_bar_among_plain_strums_is_one_of_them(bars, slashed):
    written = {".": f"{D}:1 " * 4, "r": ROUGH, "x": "D3+G3+B3+E4:1 " * 4}
    part = strummed("".join(written[bar] for bar in bars), [2] * 5)
    assert "".join("/" if slash else " " for slash in part.slashes) == slashed
