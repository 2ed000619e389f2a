import struct

import mido
import pytest

from mimt.midi_input.reading import midi_transcription
from tests.midi_input.sequencing import (
    control,
    exclusive,
    lineup,
    midi_bytes,
    name,
    notes,
    parameter,
    program,
    read,
    wheel,
)

TUNE = (60, 62, 64, 65)
GS_RESET, XG_ON = "41 10 42 12 40 00 7f 00 41", "43 10 4c 00 00 7e 00"


def pitches(song):
    return [note.pitch for note in song.parts[0].notes]


@pytest.mark.parametrize("order", [1, -1])
def test_programs_may_be_set_in_a_track_of_their_own(order):
    tracks = [program(56) + program(33, channel=1), notes(TUNE), notes([40], channel=1)]
    assert lineup(read(*tracks[::order])) == {"trumpet": 4, "bass": 1}


def test_a_second_track_on_a_channel_has_its_program():
    song = read(program(56) + notes(TUNE), notes([55, 57]))
    assert lineup(song) == {"trumpet": 4, "trumpet-2": 2}


def test_tracks_that_each_set_a_program_on_one_channel_keep_their_own():
    song = read(program(56) + notes(TUNE), program(33) + notes([40]))
    assert lineup(song) == {"trumpet": 4, "bass": 1}


def test_each_port_has_channels_of_its_own():
    port = [(0, mido.MetaMessage("midi_port", port=1))]
    song = read(program(56) + notes(TUNE), port + notes([40]))
    assert lineup(song) == {"trumpet": 4, "piano": 1}


@pytest.mark.parametrize(("number", "part"), [(58, "tuba"), (43, "double-bass"), (47, "timpani")])
def test_low_instruments_keep_their_names(number, part):
    assert lineup(read(program(number) + notes([43]))) == {part: 1}


def test_the_pedal_in_one_hands_track_holds_the_other_hand():
    right = notes([72]) + control(64, 127, at=0.5) + control(64, 0, at=4)
    (piano,) = read(right, notes([48])).parts
    assert [note.offset for note in piano.notes] == [2, 2]
    assert [(d.onset, d.offset, d.kind) for d in piano.directions] == [(0.25, 2, "pedal")]


def test_reset_all_controllers_lifts_the_pedal_and_centres_the_wheel():
    song = read(
        wheel(2) + control(64, 127) + control(121, 0, at=2) + notes([60, 60], step=4, length=1)
    )
    assert [(note.pitch, note.offset) for note in song.parts[0].notes] == [(62, 1), (60, 2.5)]


def test_the_middle_pedal_holds_only_the_keys_that_were_down():
    song = read(notes([48, 60]) + control(66, 127, at=0.5) + control(66, 0, at=4))
    assert [note.offset for note in song.parts[0].notes] == [2, 1]


@pytest.mark.parametrize("layout", [0, 1])
@pytest.mark.parametrize("title", ["Unchained Melody", "Song"])
def test_a_title_names_no_player(title, layout):
    band = [e for c in range(2) for e in program(27, channel=c) + notes(TUNE, channel=c)]
    assert lineup(read(name(title) + band, layout=layout)) == {"guitar": 4, "guitar-2": 4}
    assert lineup(read(name(title) + notes(TUNE), layout=layout)) == {"piano": 4}


def test_a_first_track_that_is_plainly_the_singers_stays_so():
    assert lineup(read(name("Lead Vocal") + notes(TUNE))) == {"vocals": 4}


def test_drums_need_no_note_offs():
    hits = notes([36, 38, 36, 38], channel=9)[::2]
    assert [note.onset for note in read(hits).parts[0].notes] == [0, 0.5, 1, 1.5]


def test_a_lost_note_off_costs_no_other_note_its_length():
    events = notes([60, 60, 60], length=0.5)
    del events[1]
    assert [note.offset for note in read(events).parts[0].notes] == [0.5, 0.75, 1.25]


def test_all_notes_off_ends_a_note_that_has_no_end():
    song = read(notes([60])[:1] + control(123, 0, at=2) + notes([64], start=6))
    assert song.parts[0].notes[0].offset == 1


@pytest.mark.parametrize(
    ("setup", "part"),
    [
        (exclusive("41 10 42 12 40 1a 15 02 0f"), "drums"),
        (exclusive("43 10 4c 08 0a 07 02"), "drums"),
        (exclusive(XG_ON) + control(0, 127, channel=10) + program(0, channel=10), "drums"),
        (control(0, 120, channel=10) + program(0, channel=10), "drums"),
        (exclusive(GS_RESET) + control(0, 127, channel=10) + program(0, channel=10), "piano"),
    ],
    ids=["GS", "XG", "XG bank", "GM2 bank", "GS's bank of old sounds"],
)
def test_a_kit_may_be_on_any_channel(setup, part):
    assert lineup(read(setup, notes([36, 38], channel=10))) == {part: 2}


def test_channel_ten_may_be_given_to_a_pitched_part():
    assert lineup(read(exclusive("41 10 42 12 40 10 15 00 1b"), notes(TUNE, channel=9))) == {
        "piano": 4
    }


@pytest.mark.parametrize(
    "setup",
    [
        parameter(2, 61),
        parameter(0, 12) + wheel(-3, reach=12),
        exclusive("7f 7f 04 04 00 3d"),
        exclusive("41 10 42 12 40 11 16 3d 5c"),
    ],
    ids=["coarse tuning", "a wide bend", "master tuning", "GS key shift"],
)
def test_notes_have_the_pitch_that_sounds(setup):
    assert pitches(read(setup, notes(TUNE))) == [57, 59, 61, 62]


def test_a_makers_parameter_is_not_the_bend_range():
    setup = parameter(0, 2) + control(99, 1) + control(98, 32) + control(6, 64) + wheel(2)
    assert pitches(read(setup + notes([60]))) == [62]


def test_patterns_follow_one_another():
    song = read(notes(TUNE), notes([67, 69]), layout=2)
    assert [note.onset for note in song.parts[0].notes] == [0, 0.5, 1, 1.5, 2, 2.5]


def test_drop_frame_time_has_29_97_frames_a_second():
    data = midi_bytes(notes([60], start=300_000 / 480))
    song = midi_transcription(data[:12] + struct.pack("bB", -29, 100) + data[14:])
    assert song.parts[0].notes[0].onset == pytest.approx(100.1)


def test_a_swell_of_the_expression_is_a_hairpin_but_a_new_level_is_not():
    swell = [e for step in range(16) for e in control(11, 50 + 5 * step, at=step / 2)]
    song = read(program(56) + notes([60] * 12) + swell + control(7, 40, at=10))
    assert [(d.kind, d.onset, d.offset) for d in song.parts[0].directions] == [
        ("crescendo", 0, 3.75)
    ]
