"""Bar lines and meters change, and the notes stay where they sound."""

import pytest

from mimt import MimtError, Note, pipeline
from mimt.editing.bar_lines import with_bar_line, with_meter
from mimt.editing.notes import with_notes
from mimt.music.signatures import Meter
from mimt.notation import notate
from mimt.options import resolve_options
from mimt.storage.checks import checked
from tests.editing.songs import held, song_of, written


@pytest.fixture(scope="module")
def song():
    return held(song_of(5, flute=[(beat + 0.02, 0.9, 72 + beat % 3) for beat in range(20)]))


def meters(song):
    return " ".join(str(bar.meter) for bar in notate(checked(song)).bars)


@pytest.mark.parametrize(
    ("to", "expected"),
    [(3.5, "4/4 3/4 5/4 4/4 4/4"), (5.04, "4/4 6/4 2/4 4/4 4/4"), (6, "4/4 8/4 4/4 4/4")],
)
def test_one_bar_line_moves(song, to, expected):
    moved = with_bar_line(song, 4, to)
    assert meters(moved) == expected
    assert written(moved) == written(song)
    assert (moved.tempo, moved.meter) == (120, "4/4")


def test_a_bar_line_cannot_pass_its_neighbour(song):
    with pytest.raises(MimtError, match="cannot pass"):
        with_bar_line(song, 4, 6.5)


@pytest.mark.parametrize(
    ("meter", "once", "expected"),
    [
        ("3/4", False, "4/4 4/4 3/4 3/4 3/4 3/4"),
        ("2/4", True, "4/4 4/4 2/4 4/4 4/4 4/4"),
        ("7/8", False, "4/4 4/4 7/8 7/8 7/8 7/8"),
        ("7/8", True, "4/4 4/4 7/8 4/4 4/4 4/4"),
        ("2/2", False, "4/4 4/4 2/2 2/2 2/2"),
    ],
)
def test_the_meter_changes_from_a_bar_and_the_note_values_stay(song, meter, once, expected):
    changed = with_meter(song, 4, Meter.parse(meter), once=once)
    assert meters(changed) == expected
    assert written(changed) == written(song)


def test_into_twelve_eight_the_beat_stays(song):
    changed = with_meter(song, 4, Meter(12, 8))
    assert meters(changed) == "4/4 4/4 12/8 12/8 12/8"
    assert sorted(written(changed))[8][1:3] == (8, 1.5)


def test_a_placed_note_keeps_its_times_when_the_tempo_is_halved(song):
    edited = with_notes(song, {}, {"flute": [Note(2, 3.5, 84)]})
    halved = pipeline.revise(edited, resolve_options({"tempo": 60}))
    assert [key[2] for key in written(halved) if key[3] == 84] == [1.5]
    assert {key[2] for key in written(halved) if key[3] != 84 and key[1] < 9} == {0.5}


def test_shifting_all_bar_lines_frees_no_pin(song):
    shifted = pipeline.revise(song, resolve_options({"downbeat": 10.5}))
    assert shifted.beats != song.beats
    assert shifted.parts == song.parts
