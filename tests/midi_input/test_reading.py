import contextlib
import struct

import numpy as np
import pytest
import symusic
from hypothesis import given
from hypothesis import strategies as st

from mimt import MimtError, NoMusicError
from mimt.midi_input import is_midi, read_midi
from mimt.storage.checks import checked
from tests.synthesis import write_duet, write_midi


@pytest.fixture
def read(tmp_path):
    return lambda tracks, **events: read_midi(write_midi(tmp_path / "a.mid", tracks, **events))


def scale(count, *, step=1, tonic=60):
    degrees = (0, 2, 4, 5, 7, 9, 11, 12)
    return [(step * index, step, tonic + degrees[index % 8]) for index in range(count)]


def spans(part):
    return [(note.onset, note.offset, note.pitch) for note in part.notes]


def test_a_sequenced_file_keeps_its_tempo_map(read):
    song = read({0: scale(32)}, tempos=[(0, 120), (16, 60)])
    assert song.downbeats == (0, 2, 4, 6, 8, 12, 16, 20)
    assert song.beats[15:19] == (7.5, 8, 9, 10)
    assert [(change.time, change.tempo) for change in song.tempo_changes] == [(0, 120), (8, 60)]
    assert (song.tempo, song.meter) == (60, "4/4")
    assert spans(song.parts[0])[17] == (9, 10, 62)


def test_six_eight_is_counted_in_dotted_quarters(read):
    song = read({0: scale(24, step=0.5)}, tempos=[(0, 90)], meters=[(0, 6, 8)])
    assert (song.meter, song.tempo) == ("6/8", 60)
    assert song.downbeats == pytest.approx((0, 2, 4, 6), abs=1e-4)


def test_a_change_of_meter_moves_the_bar_lines(read):
    song = read({0: scale(17)}, meters=[(0, 4, 4), (8, 3, 4)])
    assert song.downbeats == (0, 2, 4, 5.5, 7)
    assert [(change.time, change.meter) for change in song.meter_changes] == [
        (0, "4/4"),
        (4, "3/4"),
    ]


def test_a_short_first_bar_is_a_pickup(read):
    song = read({0: scale(13)}, meters=[(0, 1, 4), (1, 3, 4)])
    assert (song.beats[0], song.downbeats[0], song.meter, song.meter_changes) == (0, 0.5, "3/4", ())


def test_free_playing_gets_no_grid_from_the_file(read):
    onsets = np.cumsum(np.random.default_rng(0).normal(0.83, 0.04, 60))
    song = read({0: [(onset, 0.5, 60) for onset in onsets]})
    assert (song.beats, song.tempo, song.meter) == ((), None, None)


def test_playing_to_a_click_keeps_the_grid(read):
    onsets = 4 + np.arange(60) / 2 + np.random.default_rng(0).normal(0, 0.04, 60)
    song = read({0: [(onset, 0.4, 60) for onset in onsets]}, tempos=[(0, 100)])
    assert song.tempo == 100


def test_swung_eighths_are_recognised_and_triplets_are_not(read):
    swung = [(beat + late, 0.3, 60) for beat in range(16) for late in (0, 2 / 3)]
    assert read({0: swung}).swing
    assert not read({0: scale(48, step=1 / 3)}).swing


def test_programs_name_the_parts(read):
    song = read({program: scale(4) for program in (0, 33, 25, 65, 56, "drums")})
    assert {(part.name, part.family) for part in song.parts} == {
        ("piano", "piano"),
        ("bass", "bass"),
        ("guitar", "guitar"),
        ("alto-sax", "reed"),
        ("trumpet", "brass"),
        ("drums", "drums"),
    }


def test_two_hands_are_one_piano_but_two_guitars_are_two_parts(tmp_path):
    song = symusic.Score(480)
    for pitch, (name, program) in enumerate((("RH", 0), ("LH", 0), ("A", 27), ("B", 27)), 60):
        song.tracks.append(symusic.Track(name, program))
        song.tracks[-1].notes.append(symusic.Note(0, 480, pitch, 80))
    song.dump_midi(tmp_path / "a.mid")
    parts = read_midi(tmp_path / "a.mid").parts
    assert {part.name: len(part.notes) for part in parts} == {
        "piano": 2,
        "guitar": 1,
        "guitar-2": 1,
    }


def test_the_pedal_holds_a_note_until_it_lifts_or_the_key_is_struck_again(read):
    notes = [(0, 0.5, 60), (1, 0.5, 64), (2, 0.5, 60), (5, 1, 67)]
    song = read({0: notes}, pedal=[(0.25, 127), (4, 0)])
    assert spans(song.parts[0]) == [(0, 1, 60), (0.5, 2, 64), (1, 2, 60), (2.5, 3, 67)]


@pytest.mark.parametrize(("fifths", "key"), [(2, "D major"), (0, None), (-4, None)])
def test_a_stated_key_counts_only_if_it_fits_the_notes(read, fifths, key):
    assert read({0: scale(16, tonic=62)}, keys=[(0, fifths, 0)]).key == key


@pytest.mark.parametrize(
    "wrap",
    [
        lambda midi: midi + b"\0" * 99,
        lambda midi: midi[:14] + b"XFIH\0\0\0\2ab" + midi[14:],
        lambda midi: b"RIFF\0\0\0\0RMIDdata" + struct.pack("<I", len(midi)) + midi,
    ],
    ids=["padding", "a maker's chunk", "RIFF"],
)
def test_what_surrounds_the_tracks_changes_nothing(tmp_path, wrap):
    path = write_duet(tmp_path / "named wrongly.wav")
    plain = read_midi(path)
    path.write_bytes(wrap(path.read_bytes()))
    assert is_midi(path) and read_midi(path) == plain


def test_time_in_film_frames_is_read_in_seconds(tmp_path):
    path = write_midi(tmp_path / "a.mid", {0: [(1000 / 480, 500 / 480, 60)]}, tempos=[(0, 77)])
    milliseconds = struct.pack("bB", -25, 40)
    path.write_bytes(path.read_bytes()[:12] + milliseconds + path.read_bytes()[14:])
    assert spans(read_midi(path).parts[0]) == [(1, 1.5, 60)]


def test_a_file_without_notes_says_so(read):
    with pytest.raises(NoMusicError, match=r"a\.mid: the MIDI file holds no notes"):
        read({0: []})


def test_a_file_of_many_hours_is_refused(read):
    with pytest.raises(MimtError, match="longer than the limit of 6 hours"):
        read({0: [(0, 1, 60), (60_000, 1, 60)]})


@pytest.mark.parametrize("length", [4, 13, 20, -1])
def test_a_truncated_file_is_called_that(tmp_path, length):
    path = write_duet(tmp_path / "a.mid")
    path.write_bytes(path.read_bytes()[:length])
    with pytest.raises(MimtError, match=r"a\.mid: the MIDI file is truncated"):
        read_midi(path)


@given(st.dictionaries(st.integers(4, 200), st.integers(0, 255), min_size=1, max_size=4))
def test_damage_gives_a_valid_transcription_or_a_plain_error(tmp_path, damage):
    path = write_duet(tmp_path / "a.mid")
    path.write_bytes(bytes(damage.get(at, byte) for at, byte in enumerate(path.read_bytes())))
    with contextlib.suppress(MimtError):
        assert checked(read_midi(path)).parts
