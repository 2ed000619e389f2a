from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mimt.errors import MimtError
from mimt.notation import NotationOptions, notate
from mimt.notation.fretted.tunings import parse_tuning
from tests.notation.composing import midi, names, part_of, piece, play, rhythm, struck

OPEN_CHORDS = {
    "G2+B2+D3+G3+B3+G4": "320003",
    "C3+E3+G3+C4+E4": "x32010",
    "D3+A3+D4+F#4": "xx0232",
    "A2+E3+A3+C4+E4": "x02210",
    "F2+C3+F3+A3+C4+F4": "133211",
}


def written(part, **options):
    return notate(piece(part), NotationOptions(**options)).parts[0]


def grips(part):
    """Return each chord as players write it, from the lowest string up: x32010."""
    tablature = part.staves[1]
    chords = ({h.fret.string: h.fret.fret for h in event.heads} for event in struck(tablature))
    strings = range(len(tablature.tuning.strings), 0, -1)
    return ["".join(str(chord.get(string, "x")) for string in strings) for chord in chords]


def doubting(part, *ghosts):
    pitches = set(map(midi, ghosts))
    notes = [replace(n, confidence=0.5 if n.pitch in pitches else 0.95) for n in part.notes]
    return part_of(part.name, notes)


def test_open_chords_get_their_usual_shapes():
    part = written(play("guitar", " ".join(f"{chord}:4" for chord in OPEN_CHORDS)))
    assert grips(part) == list(OPEN_CHORDS.values())
    assert part.remark == ""


def test_a_strum_is_one_chord():
    notes = play("guitar", "E2+B2+E3+G3+B3+E4:2 " * 2).notes
    strummed = [replace(n, onset=n.onset + 0.018 * (i % 6)) for i, n in enumerate(notes)]
    part = written(part_of("guitar", strummed))
    assert (rhythm(part.staves[0]), grips(part)) == ("2 2", ["022000"] * 2)


def test_a_lick_stays_in_one_position():
    part = written(play("guitar", "C5:1/2 A4:1/2 G4:1/2 E4:1/2 D4:1/2 C4:1/2 A3:1/2 C5:1/2"))
    frets = [event.heads[0].fret.fret for event in struck(part.staves[1])]
    assert max(frets) - min(frets) <= 3


def test_notes_that_ring_together_are_on_different_strings():
    part = written(play("guitar", "G4:1/2 A4:1/2 " * 4, held=1.9))
    assert len({event.heads[0].fret.string for event in struck(part.staves[1])}) == 2


def test_an_overtone_does_not_move_the_hand():
    chords = play("guitar", "A2+E3+A3:1/2 " * 3 + "A2+E3+A3+E5:1/2 " + "A2+E3+A3:1/2 " * 4)
    part = written(doubting(chords, "E5"))
    assert grips(part) == ["x022xx"] * 8
    assert [head.small for head in struck(part.staves[0])[3].heads] == [False] * 3 + [True]


def test_a_doubtful_octave_inside_a_chord_does_not_move_the_hand():
    notes = play("guitar", "B2+D3+G3+B3+D4:1 " * 4).notes
    sureness = {midi("B3"): 0.8, midi("G3"): 0.75}
    heard = [replace(note, confidence=sureness.get(note.pitch, 0.97)) for note in notes]
    assert grips(written(part_of("guitar", heard))) == ["x2003x"] * 4
    assert [len(event.heads) for event in struck(written(part_of("guitar", notes)).staves[1])] == [
        5
    ] * 4


def test_a_doubtful_note_does_not_send_a_chord_high_up_among_open_strings():
    notes = play("guitar", "B3+D4+F#4+A4+C#5:2 " * 2).notes
    heard = [replace(note, confidence=0.9 if note.pitch == midi("B3") else 0.97) for note in notes]
    assert grips(written(part_of("guitar", heard), capo=0)) == ["xx1211109"] * 2


def test_one_loud_stray_note_does_not_shut_out_a_chord():
    notes = play("guitar", "G2+B2+D3+G3+B3+F#5:4").notes
    stray = [replace(n, velocity=120 if n.pitch == midi("F#5") else 80) for n in notes]
    heads = struck(written(part_of("guitar", stray)).staves[0])[0].heads
    assert [head.small for head in heads] == [False] * 5 + [True]


def test_a_note_that_no_finger_reaches_stays_on_the_staff():
    part = written(play("guitar", "F2+G2:4"))
    assert names(part.staves[0]) == "F2 G2"
    assert len(struck(part.staves[1])[0].heads) == 1


def test_a_ghost_octave_neither_retunes_the_bass_nor_enters_its_tablature():
    part = written(doubting(play("bass", "D2:1 D1+D2:1 D2:1 E2:1"), "D1"))
    assert (part.remark, names(part.staves[1])) == ("", "D2 D2 D2 E2")


def test_a_bass_may_play_a_double_stop():
    assert names(written(play("bass", "A1+E2:4")).staves[1]) == "A1 E2"


@pytest.mark.parametrize(
    ("name", "notes", "remark", "first_grip"),
    [
        ("guitar", "D2+A2+D3:2 F2+C3+F3:2", "Tuning: D A D G B E", "000xxx"),
        ("guitar", "Eb2+Bb2:4", "Tuning: E♭ A♭ D♭ G♭ B♭ E♭", "02xxxx"),
        ("bass", "B0:2 E1:2", "Tuning: B E A D G", "0xxxx"),
    ],
)
def test_the_lowest_notes_choose_the_tuning(name, notes, remark, first_grip):
    part = written(play(name, notes))
    assert (part.remark, grips(part)[0]) == (remark, first_grip)


def test_a_capo_is_chosen_where_it_opens_the_chords():
    chords = play("guitar", " ".join(f"{chord}:4" for chord in list(OPEN_CHORDS)[:4]))
    part = written(chords, transpose=3)
    assert part.remark.startswith("Capo 3")
    assert grips(part) == list(OPEN_CHORDS.values())[:4]
    assert written(chords, transpose=3, capo=0).remark == ""


def test_the_user_can_set_tuning_and_capo():
    assert grips(written(play("guitar", "E2:4"), guitar_tuning="Drop D")) == ["2xxxxx"]
    assert grips(written(play("guitar", "G2:4"), capo=2)) == ["1xxxxx"]
    assert grips(written(play("bass", "F1:4"), bass_tuning="5-string"))[0] in ("6xxxx", "x1xxx")


def test_a_tuning_can_be_spelled_out():
    assert parse_tuning("d2, A2 D3 F♯3 a3 D4", "guitar") == (38, 45, 50, 54, 57, 62)


@given(st.text("abcdefgABG#b♭0123456789 ,-x", max_size=24) | st.text(max_size=12))
def test_any_text_is_a_tuning_or_a_clear_error(text):
    try:
        assert 4 <= len(parse_tuning(text, "guitar")) <= 8
    except MimtError as error:
        assert "is not a guitar tuning" in str(error)


def test_a_riff_has_one_fingering_wherever_the_hand_comes_from():
    riff = "A3:1 C4:1 D4:1 E4:1 "
    played = grips(written(play("guitar", f"F2:2 G2:2 {riff} A5:2 C6:2 {riff} A5:2 B5:2 {riff}")))
    assert played[2:6] == played[8:12] == played[14:]


def test_a_repeated_note_stays_on_its_string():
    played = grips(written(play("guitar", "F2:1 " + "A3:1 " * 9 + "B5:1 C6:1")))
    assert len(set(played[1:10])) == 1
