from mimt.notation import notate
from tests.notation.composing import piece, play


def staves(name, text):
    return notate(piece(play(name, text))).parts[0].staves


def test_a_few_high_notes_do_not_choose_a_singers_clef():
    (staff,) = staves("vocals", "F3:1 G3:1 Bb3:1 D4:1 " * 12 + "G5:1 Bb5:1 D6:1 C6:1")
    assert {bar.clef for bar in staff.measures} == {"treble_8"}


def test_stray_high_notes_put_no_8va_over_low_ones():
    staff, _ = staves("guitar", "G2:1/2 " * 5 + "D6:1/2 E6:1/2 D6:1/2 " + "D6:1/2 E6:1/2 " * 4)
    assert [bar.ottava for bar in staff.measures] == [0, 1]


def test_a_few_bars_with_bass_notes_under_a_tune_get_a_second_staff():
    tune = "C5:1/2 E5:1/2 G5:1/2 E5:1/2 " * 2
    assert len(staves("synth", tune * 20)) == 1
    assert len(staves("synth", tune * 20 + "G1+C5:1 E5:1 G1+G5:1 E5:1 " * 3)) == 2
