from dataclasses import replace

import pytest

from mimt.errors import MimtError
from mimt.music.instruments import find_instrument
from mimt.music.signatures import Key
from mimt.music.transcription import Section
from mimt.notation import NotationOptions, notate
from tests.notation.composing import names, piece, play, rhythm, struck


def written_as(part, instrument, name=None, **fields):
    wish = ((name or part.name, find_instrument(instrument)),)
    return notate(piece(part, **fields), NotationOptions(part_as=wish))


@pytest.mark.parametrize(
    ("instrument", "label", "key", "line"),
    [
        ("alto-sax", "Alto Sax in E♭", "A major", "A4 C#5 E5"),
        ("flute", "Flute", "C major", "C5 E5 G5"),
        ("trombone", "Trombone", "C major", "C3 E3 G3"),
    ],
)
def test_a_tune_goes_to_another_instruments_key_and_octave(instrument, label, key, line):
    (part,) = written_as(play("vocals", "C3:1 E3:1 G3:2"), instrument, key="C major").parts
    assert (part.name, part.label, str(part.keys[0])) == ("vocals", label, key)
    assert names(part.staves[0]) == line


def test_a_wind_gets_the_top_of_chords_and_the_user_is_told():
    score = written_as(play("guitar", "E3+G3+B3:2 F3+A3+C4:2"), "tenor-sax", key="C major")
    assert (names(score.parts[0].staves[0]), len(score.parts[0].staves)) == ("C#5 D5", 1)
    assert score.warnings == ("guitar: written as a single line, without 4 notes of its chords",)


def test_a_tune_for_the_guitar_gets_tablature():
    (part,) = written_as(play("vocals", "C4:2 E4:2"), "guitar", name="Voice").parts
    assert names(part.staves[1]) == "C4 E4"


def test_a_part_that_is_not_there_is_named_in_a_warning():
    score = written_as(play("bass", "E2:4"), "flute", name="vocals")
    assert score.warnings == ("there is no vocals to write for flute, only bass",)


def test_drums_cannot_be_written_for_a_flute():
    with pytest.raises(MimtError, match="drums have no pitches"):
        written_as(play("drums", "38:4"), "flute")


@pytest.mark.parametrize(
    ("start", "goal", "semitones", "reached", "warnings"),
    [
        ("A major", "C", 3, "C major", 0),
        ("E major", "C", -4, "C major", 0),
        ("F major", "Gb", 1, "Gb major", 0),
        ("F major", "F#", 1, "F# major", 0),
        ("E minor", "D", -2, "D minor", 1),
    ],
)
def test_a_named_key_is_reached_by_the_shorter_way(start, goal, semitones, reached, warnings):
    played = piece(play("vocals", "A4:4"), key=start)
    score = notate(played, NotationOptions(transpose_to=Key.parse(goal)))
    assert (score.transpose, str(score.keys[0])) == (semitones, reached)
    assert struck(score.parts[0].staves[0])[0].heads[0].pitch.midi == 69 + semitones
    assert len(score.warnings) == warnings


def test_two_ways_to_name_the_key_are_refused():
    with pytest.raises(MimtError, match="give one"):
        NotationOptions(transpose=2, transpose_to=Key.parse("C"))


@pytest.mark.parametrize(
    ("guitar", "bass", "strings"),
    [
        ("C#2+G#2:4", "C#1:2 E1:2", [(37, 44, 49, 54, 58, 63), (25, 32, 37, 42)]),
        ("Eb2+Bb2:4", "Bb1:4", [(39, 44, 49, 54, 58, 63), (27, 32, 37, 42)]),
        ("E2+B2:4", "B0:4", [(40, 45, 50, 55, 59, 64), (23, 28, 33, 38, 43)]),
    ],
)
def test_guitar_and_bass_are_tuned_down_alike(guitar, bass, strings):
    parts = notate(piece(play("guitar", guitar), play("bass", bass))).parts
    assert [tuple(s.midi for s in part.staves[1].tuning.strings) for part in parts] == strings


def test_a_bass_that_is_transposed_off_its_neck_goes_up_an_octave():
    score = notate(piece(play("bass", "E1:1 G1:1 A1:1 D2:1")), NotationOptions(transpose=-7))
    assert names(score.parts[0].staves[1]) == "A1 C2 D2 G2"
    assert score.parts[0].remark == "An octave higher than played"
    assert score.warnings == ("bass: written an octave higher, to stay on the neck",)


def test_a_note_below_the_users_tuning_is_in_the_tablature_an_octave_up():
    played = piece(play("bass", "D1:1 G1:1 A1:2"))
    score = notate(played, NotationOptions(bass_tuning="standard"))
    assert names(score.parts[0].staves[1]) == "D2 G1 A1"
    assert score.warnings == ("bass: 1 note out of range is in another octave",)


def test_a_parts_own_tuning_and_capo_hold_unless_an_option_names_others():
    played = piece(replace(play("guitar", "A3:4"), tuning="dadgad", capo=2))
    assert notate(played).parts[0].remark.startswith("Tuning: D A D G A D, Capo 2")
    assert notate(played, NotationOptions(guitar_tuning="standard", capo=0)).parts[0].remark == ""


@pytest.mark.parametrize("opening", [2.8, 3.4], ids=["from the pickup", "from the first bar"])
def test_sections_fix_the_bars_whichever_parts_are_there(opening):
    guitar, vocals = play("guitar", "-:3 E3:1 " + "E3:4 " * 6), play("vocals", "-:16 E4:4")
    band = piece(guitar, vocals, sections=(Section(opening, 10.6, "A"), Section(10.6, 17.8, "B")))
    together, alone = (
        [(bar.number, bar.length) for bar in notate(each).bars if bar.number or opening < 3]
        for each in (band, replace(band, parts=(vocals,)))
    )
    assert together == alone
    assert together[-1][0] == 6


def test_a_beginner_gets_notes_on_the_beat_and_in_the_key():
    tune = "C5:1/2 C5:1/2 D5:1/2 D5:1/2 D#5:1 E5:1/2 G5:5/2 A5:1 F5:1 " + "E5:1 D5:1 C5:1 B4:1 " * 2
    played = piece(play("vocals", tune, tempo=180), tempo=180, key="C major")
    (staff,) = notate(played, NotationOptions(simplify=3)).parts[0].staves
    assert rhythm(staff).startswith("4 4 4 4 | 2 4 4 |")
    assert names(staff).startswith("C5 D5 D5 E5 G5 A5 F5")


def test_a_beginner_strums_one_power_chord_whichever_strings_were_heard():
    strum = play("guitar", "A2+E3+A3+C#4:1 E3+C#4+E4:1 F#3+A3+D4:1 A3+D4:1")
    staff, _ = notate(piece(strum, key="A major"), NotationOptions(simplify=3)).parts[0].staves
    assert names(staff) == "A2 E3 A2 E3 D3 A3 D3 A3"


def test_the_bands_strings_are_named_with_the_same_sign():
    guitar, bass = notate(piece(play("guitar", "C#2:4"), play("bass", "B0:4"))).parts
    assert (guitar.remark, bass.remark) == ("Tuning: C♯ G♯ C♯ F♯ A♯ D♯", "Tuning: A♯ D♯ G♯ C♯ F♯")
