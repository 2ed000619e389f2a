from dataclasses import replace

import pytest

from mimt.errors import MimtError
from mimt.music.transcription import KeyChange
from mimt.notation import NotationOptions, notate
from tests.notation.composing import events, names, part_of, piece, play, rhythm, struck

GROOVE = "36+42:1/2 42:1/2 38+42:1/2 42:1/2 36+42:1/2 36+42:1/2 38+42:1/2 46:1/2 "


def only_part(part, options=None, **fields):
    return notate(piece(part, **fields), options).parts[0]


def test_hands_have_stems_up_and_feet_stems_down():
    (staff,) = only_part(play("drums", GROOVE)).staves
    hands, feet = staff.measures[0].voices
    assert (hands.stems, rhythm(staff, 0)) == ("up", "8 8 8 8 8 8 8 8")
    assert (feet.stems, rhythm(staff, 1)) == ("down", "4 r4 8 8 r4")
    drums = {drum.midi: (drum.shape, drum.is_open) for drum in staff.drums}
    assert drums == {
        36: ("normal", False), 38: ("normal", False), 42: ("cross", False), 46: ("cross", True)
    }  # fmt: skip


def test_only_unfamiliar_percussion_is_explained():
    assert only_part(play("drums", GROOVE)).legend == ()
    assert [drum.name for drum in only_part(play("drums", "36:2 56:2")).legend] == ["Cowbell"]


@pytest.mark.parametrize(
    ("key", "line"),
    [
        ("E major", "E4 F#4 G#4 D#5"),
        ("Ab major", "Ab4 Bb4 Db5 Eb5"),
        ("D minor", "D4 Bb4 C#5 D5"),
        ("F# minor", "F#4 E#4 F#4 A4"),
        ("C major", "C4 C#4 D4 D#4 E4"),
        ("C major", "B4 Bb4 A4 Ab4 G4"),
    ],
)
def test_spelling_follows_the_key_and_the_line(key, line):
    part = only_part(play("oboe", " ".join(f"{name}:1" for name in line.split())), key=key)
    assert names(part.staves[0]) == line


def test_an_accidental_lasts_to_the_bar_line():
    part = only_part(play("oboe", "F#4:1 F#4:1 G4:1 F4:1 F#4:2 G4:2"), key="C major")
    marked = [event.heads[0].accidental for event in struck(part.staves[0])]
    assert marked == [True, False, False, True, True, False]


def test_a_key_change_follows_a_double_bar():
    changes = (KeyChange(0, "C major"), KeyChange(3.4, "E major"))
    score = notate(piece(play("oboe", "C5:4 E5:4"), key_changes=changes))
    assert [key.fifths for key in score.parts[0].keys] == [0, 4]
    assert [bar.closing_line for bar in score.bars] == ["double", "final"]


@pytest.mark.parametrize(
    ("name", "label", "key", "line"),
    [
        ("clarinet", "Clarinet in B♭", "G major", "G4 C5"),
        ("trumpet", "Trumpet in B♭", "G major", "G4 C5"),
        ("alto-sax", "Alto Sax in E♭", "D major", "D5 G5"),
        ("tenor-sax", "Tenor Sax in B♭", "G major", "G5 C6"),
        ("horn", "Horn in F", "C major", "C5 F5"),
    ],
)
def test_transposing_instruments_are_at_written_pitch(name, label, key, line):
    part = only_part(play(name, "F4:2 Bb4:2"), key="F major")
    assert (part.label, str(part.keys[0]), names(part.staves[0])) == (label, key, line)


def test_transposing_moves_notes_and_key_but_not_drums():
    played = piece(play("vocals", "C4:2 E4:2"), play("drums", "38:4"), key="C major")
    vocals, drums = notate(played, NotationOptions(transpose=3)).parts
    assert (names(vocals.staves[0]), str(vocals.keys[0])) == ("Eb4 G4", "Eb major")
    assert [drum.midi for drum in drums.staves[0].drums] == [38]


def test_dynamics_mark_only_lasting_changes():
    levels = [48, 50, 47, 100, 49, 51, 48, 50, 97, 95, 99, 96]
    bars = (play("oboe", "C5:2 D5:2", velocity=v, start=4 * bar) for bar, v in enumerate(levels))
    (staff,) = only_part(part_of("oboe", [note for bar in bars for note in bar.notes])).staves
    marks = {index // 2: e.dynamic for index, e in enumerate(events(staff)) if e.dynamic}
    assert marks == {0: "p", 8: "f"}


def test_a_singer_keeps_one_clef_that_suits_the_voice():
    for line, clef in (("G4:4 C5:4", "treble"), ("E3:4 E4:4", "treble_8"), ("G2:4 D3:4", "bass")):
        assert {bar.clef for bar in only_part(play("vocals", line)).staves[0].measures} == {clef}


def test_a_second_note_in_a_sung_line_is_small_until_simplified():
    sung = play("vocals", "E4:1 F4+F5:1 G4:2")
    heads = struck(only_part(sung).staves[0])[1].heads
    assert [head.small for head in heads] == [False, True]
    assert names(only_part(sung, NotationOptions(simplify=1)).staves[0]) == "E4 F4 G4"


def test_parts_are_in_score_order_under_their_own_names():
    lead = replace(play("guitar", "E4:4"), name="Ann's lead")
    score = notate(piece(play("drums", "36:4"), play("bass", "E2:4"), lead, play("vocals", "E4:4")))
    assert [part.label for part in score.parts] == ["Vocals", "Ann's lead", "Bass", "Drums"]


def test_a_numbered_part_is_labelled_like_the_first():
    second = only_part(replace(play("alto-sax", "E4:4"), name="alto-sax-2"))
    assert (second.label, second.short_label) == ("Alto Sax 2 in E♭", "Alto 2")


def test_a_chord_never_puts_two_heads_on_one_line_needlessly():
    assert names(only_part(play("organ", "F4+F#4:4"), key="C major").staves[0]) == "F4 Gb4"


def test_an_earlier_note_that_rings_on_adds_no_silent_bars():
    notes = [*play("guitar", "E2:12").notes, *play("guitar", "-:1 E3:1 G3:2").notes]
    assert len(notate(piece(part_of("guitar", notes))).bars) == 1


def test_a_last_note_that_rings_on_adds_a_bar_only_if_it_was_pushed():
    assert len(notate(piece(play("oboe", "C5:4 D5:7"))).bars) == 2
    assert len(notate(piece(play("oboe", "C5:7/2 D5:3"))).bars) == 2


@pytest.mark.parametrize(
    "option",
    [{"simplify": 4}, {"transpose": 25}, {"transpose": 1.5}, {"capo": -1}, {"paper": "a3"}],
)
def test_a_bad_option_is_refused_by_name(option):
    with pytest.raises(MimtError, match=next(iter(option))):
        NotationOptions(**option)
