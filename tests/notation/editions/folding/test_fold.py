from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mimt.music.transcription import Direction
from mimt.notation import notate
from mimt.notation.editions import EditionOptions, band_edition, editions_of
from tests.notation.composing import piece, play
from tests.notation.editions.songs import (
    at,
    bars_of,
    bass_part,
    chords_of,
    documents,
    follow_repeats,
    read_aloud,
    repetitive,
    sections_of,
)


def without_dynamics(measure):
    return [[replace(event, dynamic=None) for event in voice.events] for voice in measure.voices]


def signs(edition):
    return [
        (s.text or s.kind, edition.bars[s.bars.start].number, len(s.bars))
        for s in edition.parts[0].shorthand
    ]


@settings(max_examples=30)
@given(st.integers(0, 2**32).map(repetitive))
def test_reading_a_folded_edition_gives_the_score(played):
    score, options = notate(played), EditionOptions(editions=("parts", "score"), staves="both")
    whole = {part.name: part for part in score.parts}
    for edition in (*editions_of(score, played, options), band_edition(score, played, options)):
        assert follow_repeats(edition.bars, range(len(edition.bars))) == list(edition.played)
        assert [edition.played.index(i) + 1 for i in range(len(edition.bars))] == [
            bar.number for bar in edition.bars
        ]
        for part in edition.parts:
            for staff, original in zip(part.staves, whole[part.name].staves, strict=False):
                for index, measure in zip(
                    read_aloud(edition, part), original.measures, strict=True
                ):
                    if index is None:
                        assert measure.is_empty
                    else:
                        assert without_dynamics(staff.measures[index]) == without_dynamics(measure)


def test_a_riff_is_written_once_with_its_count():
    part = bass_part("ab ab ab ab c")
    assert [(b.number, b.opens_repeat, b.closes_repeat) for b in part.bars] == [
        (1, True, 0), (2, False, 4), (9, False, 0)
    ]  # fmt: skip


def test_a_changed_last_bar_is_a_second_ending():
    part = bass_part("abcd abcd abce")
    assert [bar.ending and bar.ending.passes for bar in part.bars] == [None] * 3 + [(1, 2), (3,)]
    assert [bar.number for bar in part.bars] == [1, 2, 3, 4, 12]


def test_a_few_repeats_are_signs_in_their_own_bars():
    assert signs(bass_part("aaa b cdcd e")) == [("one-bar", 2, 2), ("two-bar", 7, 2)]


def test_a_section_that_returns_is_recalled_as_far_as_it_is_the_same():
    part = bass_part("abcdef ghij abcdef abcdek", "A6 B4 A6 A6")
    assert signs(part) == [("as A", 11, 6), ("as A", 17, 5)]
    assert [sign.length_text for sign in part.parts[0].shorthand] == ["6 bars", "first 5 bars"]
    assert [bar.mark.text for bar in part.bars if bar.mark] == ["A", "B", "A2", "A3"]


def test_a_riff_that_returns_elsewhere_gets_a_name():
    part = bass_part("abcd efghi abcd jklmn abcd")
    assert [(figure.name, figure.bars) for figure in part.parts[0].figures] == [
        ("Riff 1", range(4))
    ]
    assert signs(part) == [("Riff 1", 10, 4), ("Riff 1", 19, 4)]


def test_a_box_does_not_send_the_player_to_another_box():
    part = bass_part("e abcd fgh  abcd ijkl  abcd mnop", "A8 B8 B8")
    assert signs(part) == [("Riff 1", 9, 4), ("Riff 1", 17, 4)]


def test_nor_does_it_send_the_player_to_a_box_between_repeat_signs():
    part = bass_part("e abcd fgh  abcd abcd  ijkl  abcd abcd", "A8 B8 C4 B8")
    assert signs(part) == [("Riff 1", 9, 4), ("Riff 1, 2 times", 21, 8)]


def test_a_recall_says_when_it_is_played_at_another_level():
    soft, loud = (
        play("bass", bars_of("abcdefgh"), velocity=velocity, start=start).notes
        for velocity, start in ((40, 0), (115, 32))
    )
    bass = replace(play("bass", "C2:1"), notes=soft + loud)
    (recall,) = documents(piece(bass, sections=sections_of("A8 A8")))["bass"].parts[0].shorthand
    assert recall.text == "as A" and recall.dynamic in ("f", "ff")


def test_no_repeats_writes_every_bar_out():
    part = bass_part("aaaa abab -- aaaa", "A4 B6 A4", repeats=False)
    assert part.played == tuple(range(14))
    assert signs(part) == [("rest", 9, 2)]


def test_rests_break_at_marks():
    assert signs(bass_part("a --- --- b", "A4 B4")) == [("rest", 2, 3), ("rest", 5, 3)]


@pytest.mark.parametrize("kind", ["fermata", "ritardando"])
def test_no_sign_hides_an_instruction(kind):
    direction = Direction(at(5), at(6), kind)
    played = piece(play("bass", bars_of("a" * 12)), play("flute", "C5:4"), directions=(direction,))
    for edition in documents(played).values():
        assert edition.played.count(sixth := edition.played[5]) == 1
        assert edition.bars[sixth].fermata or edition.bars[sixth].instructions
        assert not any(sixth in s.bars[1:] for part in edition.parts for s in part.shorthand)


def test_each_part_folds_by_its_own_repeats_under_the_same_marks():
    played = piece(
        play("bass", bars_of("abab abab cdef")),
        play("flute", bars_of("-ghi jklm nnnn", (72, 74, 76))),
        sections=sections_of("A8 B4"),
        chords=chords_of([0] * 12),
    )
    made = documents(played)
    assert len(made["bass"].bars) == 6 and len(made["score"].bars) == 12
    alone = documents(played, only=("flute",))
    assert "bass" not in alone and alone["flute"] == made["flute"]
    for edition in made.values():
        assert [(bar.mark.text, bar.number) for bar in edition.bars if bar.mark] == [
            ("A", 1),
            ("B", 9),
        ]


def test_a_riff_folds_under_other_names_for_its_notes_but_a_pedal_under_new_chords_does_not():
    def printed_bars(text, roots):
        return len(documents(piece(play("bass", text), chords=chords_of(roots)))["bass"].bars)

    assert printed_bars("C2:1 G2:1 C2:1 E2:1 " * 8, [0, None, 7, 0, 4, 0, 0, None]) == 1
    assert printed_bars("C2:1 " * 32, [0, 5, 7, 2, 9, 10, 3, 8]) == 8
