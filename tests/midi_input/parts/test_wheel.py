import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mimt.storage.checks import checked
from tests.midi_input.sequencing import control, glide, notes, parameter, program, read, wheel

GUITAR, FLUTE = 27, 73


def heard(instrument, *events, played=(60,)):
    song = read(program(instrument) + [e for some in events for e in some] + notes(played, step=2))
    return [(note.pitch, note.bend, *note.marks) for note in song.parts[0].notes]


def shake(middle, depth, start=0.2):
    steps = [start + step / 40 for step in range(int(40 * (2 - start)))]
    return [e for t in steps for e in wheel(middle + depth * math.sin(6 * math.pi * t), at=t)]


@pytest.mark.parametrize(
    ("moves", "expected"),
    [
        (glide(0, 2, 0.2, 0.6), [(60, 2)]),
        (glide(0, 2, 0, 1.9), [(60, 2)]),
        (glide(0, 1, 0.2, 0.5) + glide(1, 0, 0.5, 0.8), [(60, 1)]),
        (glide(0, 0.3, 0.2, 0.6), [(60, 0)]),
        (wheel(-1) + glide(-1, 0, 0, 0.12), [(60, 0)]),
        (wheel(2) + wheel(0, at=0.03), [(60, 0)]),
        (glide(0, -2, 1.7, 2), [(60, 0)]),
        (glide(0, -2, 0.9, 1.1), [(60, 0), (58, 0, "slide")]),
        (wheel(2, at=0.7) + wheel(0, at=1.4), [(60, 0), (62, 0, "hammer-on"), (60, 0, "pull-off")]),
        (shake(0, 0.4), [(60, 0, "vibrato")]),
        (shake(0.6, 0.6), [(60, 0, "vibrato")]),
        (glide(0, 2, 0.1, 0.4) + shake(1.7, 0.3, 0.5), [(60, 2, "vibrato")]),
    ],
    ids=[
        "bend", "slow bend", "bend and release", "out of tune", "scoop", "late reset", "fall",
        "slide", "jumps", "vibrato", "upward vibrato", "bend with vibrato",
    ],
)  # fmt: skip
def test_a_guitars_wheel(moves, expected):
    assert heard(GUITAR, moves) == expected


def test_a_glide_too_wide_for_a_string_is_a_slide():
    moves = parameter(0, 12) + glide(0, 7, 0.8, 1.2, reach=12)
    assert heard(GUITAR, moves) == [(60, 0), (67, 0, "slide")]


def test_a_glide_into_the_next_note_is_a_slide_not_a_bend():
    moves = glide(0, 2, 1.7, 1.98) + wheel(0, at=2)
    assert heard(GUITAR, moves, played=(60, 62)) == [(60, 0), (62, 0, "slide")]


def test_without_frets_each_held_pitch_is_a_note():
    assert heard(FLUTE, glide(0, 2, 0.8, 1.1)) == [(60, 0), (62, 0, "slide")]


def test_modulation_is_vibrato_unless_it_is_left_on():
    moves = control(1, 90, at=0.5) + control(1, 0, at=2.1)
    assert heard(FLUTE, moves, played=(60, 62)) == [(60, 0, "vibrato"), (62, 0)]
    assert heard(FLUTE, control(1, 90)) == [(60, 0)]


def test_a_switch_to_the_muted_guitar_is_palm_muting():
    assert heard(GUITAR, program(28, at=2), played=(40, 40)) == [(40, 0), (40, 0, "palm-mute")]


@given(
    st.lists(st.tuples(st.floats(0, 4), st.floats(-24, 24)), max_size=30),
    st.sampled_from([GUITAR, FLUTE]),
    st.integers(0, 127),
)
def test_any_wheel_leaves_notes_that_fill_the_keys_time(moves, instrument, key):
    turns = [event for at, to in moves for event in wheel(to, at=at, reach=24)]
    song = checked(read(program(instrument) + parameter(0, 24) + turns + notes([key], step=4)))
    assert sum(note.offset - note.onset for note in song.parts[0].notes) == pytest.approx(2)
