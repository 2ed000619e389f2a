from dataclasses import replace
from string import ascii_letters

from mimt.music.signatures import Key
from mimt.music.transcription import Section
from mimt.notation.editions.layout.lines import (
    ACCIDENTAL_OF_KEY,
    CLEF,
    REPEAT_DOTS,
    SIGNATURE,
    page_spaces,
    with_lines,
)
from tests.notation.composing import piece, play
from tests.notation.editions.songs import at, bars_of, bass_part, documents


def line_starts(edition):
    return [bar.number for bar in edition.bars if bar.starts_line]


def test_a_line_has_four_bars_and_a_section_starts_one():
    part = bass_part("abcd efgh ij klmn opqr", "A10 B8")
    assert {1, 11, 15} < set(line_starts(part)) and len(line_starts(part)) == 5
    assert line_starts(bass_part("abcd efgh ijkl")) == [1, 5, 9]
    assert [bar.number for bar in part.bars if bar.closing_line == "double"] == [10]


def test_one_bar_before_the_first_mark_shares_its_line():
    sections = (Section(at(1), at(4), "A"), Section(at(4), at(8), "B"))
    played = piece(play("bass", bars_of("abcd efgh")), sections=sections)
    assert line_starts(documents(played, editions=("parts",))["bass"]) == [1, 5]


def test_crowded_bars_get_more_room():
    runs = " ".join(f"{60 + (n * n) % 23}:1/8" for n in range(32 * 4))
    assert line_starts(documents(piece(play("flute", runs)))["flute"]) == [1, 2, 3, 4]


def test_a_long_fretted_part_keeps_to_two_pages_as_tablature_unless_both_are_asked_for():
    letters = ascii_letters + "".join(map(chr, range(0x3B1, 0x3C9)))
    played = piece(play("guitar", bars_of(letters, range(40, 60))))
    assert documents(played, editions=("parts",))["guitar"].parts[0].is_tab_alone
    assert len(documents(played, editions=("parts",), staves="both")["guitar"].parts[0].staves) == 2
    assert len(bass_part("abcd").parts[0].staves) == 2


def test_a_key_that_a_repeat_states_again_takes_room_on_its_line():
    edition = bass_part("ef abcd abcd e")
    (part,), bars = edition.parts, edition.bars
    opening = [bar.opens_repeat for bar in bars].index(True)
    closing = next(index for index, bar in enumerate(bars) if bar.closes_repeat)

    def lines_with(last_fifths):
        keys = [Key(6 if i < closing else last_fifths, "major") for i in range(len(bars))]
        changed = replace(edition, parts=(replace(part, keys=tuple(keys)),))
        # The bars up to the repeat's first just fill a line, and no later one fits beside them.
        room = page_spaces(edition)[0] - CLEF - 6 * ACCIDENTAL_OF_KEY - SIGNATURE - REPEAT_DOTS
        widths = [room / (opening + 1) - 0.1 if i <= opening else room for i in range(len(bars))]
        return [bar.starts_line for bar in with_lines(changed, 4, widths).bars][: opening + 1]

    assert sum(lines_with(6)) == 1 and sum(lines_with(0)) == 2
