"""What is played out, as mido reads it, and what mimt reads back."""

import io
from dataclasses import replace

import mido
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mimt.export.midi import to_midi
from mimt.midi_input.reading import midi_transcription
from mimt.music.instruments import INSTRUMENTS
from mimt.music.transcription import Direction, Mark, Section, Syllable, Word
from mimt.notation import notate
from tests.notation.composing import piece, play


def marked(part, *changes, **fields):
    notes = [replace(note, **change) for note, change in zip(part.notes, changes, strict=True)]
    return replace(part, notes=tuple(notes), **fields)


def written(played):
    # The marks that notation would add or drop are no matter here.
    plain = [replace(p, notes=tuple(replace(n, marks=()) for n in p.notes)) for p in played.parts]
    return to_midi(played, notate(replace(played, parts=tuple(plain))))


def without_tags(data):
    file = mido.MidiFile(file=io.BytesIO(data))
    for track in file.tracks:
        for index, message in enumerate(track):
            if message.type == "sequencer_specific":
                track[index] = mido.MetaMessage("text", text="", time=message.time)
    saved = io.BytesIO()
    file.save(file=saved)
    return saved.getvalue()


def strokes(played):
    messages = mido.MidiFile(file=io.BytesIO(written(played)))
    return [(m.note, m.velocity) for m in messages if m.type == "note_on"]


def marks(part):
    return [(note.pitch, note.bend, note.marks) for note in part.notes]


def test_the_wheel_and_the_pedal_say_it_all_without_mimts_tags():
    changes = (
        {"bend": 2},
        {"marks": ("vibrato",)},
        {},
        {"marks": ("slide",)},
        {"marks": ("hammer-on",)},
    )
    guitar = marked(play("guitar", "G3:2 A3:2 C4:1 F4:1 G4:2", held=1), *changes)
    piano = replace(play("piano", "C4:4 D4:4"), directions=(Direction(1.3, 3.4, "pedal"),))
    back = midi_transcription(without_tags(written(piece(guitar, piano))))
    assert marks(back.parts[0]) == marks(guitar)
    (pedal,) = back.parts[1].directions
    assert (pedal.onset, pedal.offset) == pytest.approx((1.3, 3.4), abs=0.002)


def test_a_bend_leaves_the_rest_of_its_chord_alone():
    guitar = marked(play("guitar", "G3+B3:4"), {"bend": 2}, {})
    assert marks(midi_transcription(without_tags(written(piece(guitar)))).parts[0]) == marks(guitar)


def test_a_trill_alternates_with_the_keys_next_note():
    trill = marked(play("flute", "E5:1"), {"marks": ("trill",)})
    assert [pitch for pitch, _ in strokes(piece(trill, key="C major"))] == [76, 77] * 3 + [76]
    assert strokes(piece(trill, key="D major"))[1][0] == 78


def test_drum_marks_are_heard():
    changes = [{"marks": (mark,)} for mark in ("flam", "accent", "ghost", "roll")]
    played = strokes(piece(marked(play("drums", "38:1 " * 4), *changes)))
    assert [velocity for _, velocity in played] == [44, 80, 100, 44] + [80] * 9


@settings(max_examples=20)
@given(
    st.sampled_from(["guitar", "drums", "piano", "cornet"]),
    st.lists(st.sets(st.sampled_from(Mark.__args__), max_size=3), min_size=6, max_size=6),
)
def test_any_marks_read_back(instrument, chosen):
    changes = [{"marks": tuple(sorted(each))} for each in chosen]
    part = marked(play(instrument, "50:1 52+57:1 52:1/2 51:1/2 50:2", held=1), *changes)
    (back,) = midi_transcription(written(piece(part))).parts
    assert (back.name, marks(back)) == (instrument, marks(part))
    for read, note in zip(back.notes, part.notes, strict=True):
        assert (read.onset, read.offset, read.velocity) == pytest.approx(
            (note.onset, note.offset, note.velocity), abs=0.002
        )


@pytest.mark.parametrize("labels", ["AB", "CA"])
def test_words_sections_and_directions_read_back(labels):
    lyrics = (
        Word(1, 2.2, "été", 0, (Syllable(1, "é"), Syllable(1.6, "té"))),
        Word(2.2, 3.4, '\\"雨"-', 0),
        Word(3.4, 5.8, "@karaoke", 1),
    )
    sections = (Section(1, 3.4, labels[0], "Verse"), Section(3.4, 5.8, labels[1]))
    voice = play("vocals", "C4:1 D4:1 E4:2 F4:4", held=1)
    voice = replace(voice, directions=(Direction(1, 3.4, "crescendo"),))
    slowing = (Direction(3.4, 5.8, "ritardando"),)
    back = midi_transcription(
        written(piece(voice, lyrics=lyrics, sections=sections, directions=slowing, key="E minor"))
    )
    assert (back.lyrics, back.sections, back.directions) == (lyrics, sections, slowing)
    assert back.key == "E minor"
    assert back.parts[0].directions == voice.directions


@pytest.mark.parametrize("different", [3, 20])
def test_no_channel_has_two_programs(different):
    kinds = list({i.program: i.name for i in INSTRUMENTS.values() if i.name != "drums"}.values())
    parts = [replace(play(kinds[n % different], "C4:4"), name=f"p{n}") for n in range(20)]
    data = written(piece(*parts))
    places = []
    for track in mido.MidiFile(file=io.BytesIO(data)).tracks[1:]:
        first = {message.type: message for message in track}
        change = first["program_change"]
        places.append((first["midi_port"].port, change.channel, change.program))
    assert len({place[:2] for place in places}) == 20 and 9 not in {place[1] for place in places}
    if different <= 15:  # even for a player that ignores ports
        assert len({place[1:] for place in places}) == 15
    assert {part.name for part in midi_transcription(data).parts} == {part.name for part in parts}
