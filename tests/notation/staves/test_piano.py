from dataclasses import replace

from mimt.notation import NotationOptions, notate
from tests.notation.composing import events, names, part_of, piece, play, rhythm, struck


def staves(*lines, simplify=0):
    notes = [note for line in lines for note in play("piano", line).notes]
    played = piece(part_of("piano", notes))
    return notate(played, NotationOptions(simplify=simplify)).parts[0].staves


def test_a_hand_keeps_its_line_across_middle_c():
    upper, lower = staves("C6:2 B5:2 C6:4", "G3:1 B3:1 D4:1 F4:1 E4:4")
    assert (names(upper), names(lower)) == ("C6 B5 C6", "G3 B3 D4 F4 E4")
    upper, lower = staves("E4:1 D4:1 B3:1 A3:1 G3:4", "C2:4 G1:4")
    assert (names(upper), names(lower)) == ("E4 D4 B3 A3 G3", "C2 G1")


def test_a_chord_is_shared_within_each_hands_reach():
    upper, lower = staves("C2+G2+C3+G3+C4+E4:4")
    assert (names(upper), names(lower)) == ("G3 C4 E4", "C2 G2 C3")


def test_a_held_note_gets_a_voice_of_its_own():
    upper, _ = staves("G5:4", "C5:1 D5:1 E5:1 D5:1", "C3:4")
    assert (rhythm(upper, 0), rhythm(upper, 1)) == ("4 4 4 4", "1")
    assert [voice.stems for voice in upper.measures[0].voices] == ["down", "up"]


def test_pedalled_notes_are_not_tied():
    arpeggio = play("piano", "C2:1/2 G2:1/2 C3:1/2 E3:1/2 G3:1/2 E3:1/2 C3:1/2 G2:1/2").notes
    pedalled = [replace(note, offset=arpeggio[-1].offset) for note in arpeggio]
    played = piece(part_of("piano", [*pedalled, *play("piano", "E5:4").notes]))
    _, lower = notate(played).parts[0].staves
    assert rhythm(lower) == "8 8 8 8 8 8 8 8"
    assert len(events(lower)) == 8


def test_clefs_and_octave_signs_change_where_ledger_lines_pile_up():
    low, high = "C3:1 E3:1 G3:1 E3:1 ", "G4:1 B4:1 D5:1 B4:1 "
    upper, lower = staves("E5:1 G5:1 " * 4 + "E7:1 G7:1 " * 4, low * 2 + high * 2)
    assert [measure.ottava for measure in upper.measures] == [0, 0, 1, 1]
    assert [measure.clef for measure in lower.measures] == ["bass", "bass", "treble", "treble"]


def test_simplifying_keeps_the_tune_and_the_bass():
    upper, lower = staves("C2+G2+C3+C5+E5+G5+C6:4", simplify=3)
    assert (names(upper), names(lower)) == ("C6", "C2")


def test_a_run_of_short_notes_is_staccato():
    played = piece(play("piano", "C5:1 D5:1 E5:1 F5:1", held=0.3))
    assert [event.staccato for event in struck(notate(played).parts[0].staves[0])] == [True] * 4
