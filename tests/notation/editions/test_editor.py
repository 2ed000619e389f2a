from dataclasses import replace

import pytest

from mimt.errors import MimtError
from mimt.notation.editions import EditionOptions, edition_warnings, excerpt
from tests.notation.composing import names, piece, play
from tests.notation.editions.songs import (
    bars_of,
    bass_part,
    chords_of,
    documents,
    sections_of,
    sung,
)

VERSE = "C4:2 E4:2 G4:2 E4:2 F4:2 D4:2 C4:4 "
CHORUS = "A4:4 B4:4 C5:4 G4:4 "


def test_the_music_decides_which_documents_there_are():
    plain = piece(play("vocals", VERSE), play("bass", bars_of("abcd")))
    assert list(documents(plain)) == ["vocals", "bass", "score"]
    full = replace(plain, chords=chords_of([0] * 4))
    assert list(documents(full)) == ["vocals", "bass", "score", "lead-sheet", "chart"]
    assert list(documents(full, editions=("chart",))) == ["chart"]
    assert edition_warnings([], EditionOptions(editions=("chart",))) == [
        "no chart was made: it needs chords or sections"
    ]


@pytest.mark.parametrize("wrong", [{"editions": ("poster",)}, {"staves": "tabs"}])
def test_an_unknown_choice_is_refused_with_the_known_ones(wrong):
    with pytest.raises(MimtError, match=r"use (parts|notes), "):
        EditionOptions(**wrong)


def song(second_verse, words):
    singer = play("vocals", VERSE + CHORUS + second_verse + CHORUS)
    text = f"one two three four five six end la la la la {words} la la la la"
    return piece(singer, lyrics=sung(singer, text), sections=sections_of("A4 B4 A4 B4"))


def test_a_later_verse_is_stacked_under_the_first_even_with_a_syllable_more():
    made = documents(song(VERSE.replace("G4:2", "G4:1 G4:1"), "a b c-c d e f g"))
    (part,) = made["lead-sheet"].parts
    second = [lyric for lyric in part.lyrics if lyric.verse == 1]
    assert [(w.bar, w.text) for w in second] == list(
        zip([0, 0, 1, 1, 2, 2, 3], ["a", "b", "cc", *"defg"], strict=True)
    )
    assert [lyric.stanza for lyric in part.lyrics if lyric.stanza] == ["1.", "2."]
    assert [sign.text for sign in part.shorthand] == ["as A, verse 2", "as B"]
    assert {lyric.verse for lyric in made["vocals"].parts[0].lyrics} == {0}


def test_a_verse_to_another_tune_is_written_out():
    other = "A4:2 B4:2 A4:2 B4:2 A4:2 B4:2 A4:4 "
    (part,) = documents(song(other, "a b c d e f g"))["lead-sheet"].parts
    assert [lyric.bar for lyric in part.lyrics if lyric.text == "a"] == [8]


def test_an_instrumentals_tune_is_the_top_of_its_leading_part():
    played = piece(
        play("piano", "C3+E3+G3:1 " * 8),
        play("violin", "E4+C5:2 D5:2 G4+E5:4"),
        play("bass", bars_of("ab")),
        chords=chords_of([0, 0]),
    )
    (part,) = documents(played)["lead-sheet"].parts
    assert names(part.staves[0]) == "C5 D5 E5"


def test_a_chart_has_slashes_stops_the_key_and_the_capos_shapes():
    guitar = play("guitar", "A2+E3:1 " * 4 + "D3+A3:1 -:3 -:4 " + "A2+E3:1 " * 4)
    played = piece(guitar, play("vocals", "A4:16"), chords=chords_of([9, 2, 2, 9]), key="A major")
    chart = documents(played, {"capo": 2})["chart"]
    (part,) = chart.parts
    assert part.slashes == ("beats", "rhythm", None, "beats")
    assert [(str(a.root), str(b.root)) for a, b in zip(part.symbols, part.shapes, strict=True)] == [
        ("A", "G"), ("D", "C"), ("A", "G")
    ]  # fmt: skip
    assert chart.remarks[0] == "Key: A major" and "capo 2" in chart.remarks[1]


def test_an_excerpt_writes_out_the_bar_that_its_repeat_signs_need():
    part = bass_part("b aaaa c")
    (sign,) = excerpt(part, range(2, 6)).parts[0].shorthand
    assert (sign.kind, sign.bars) == ("one-bar", range(1, 3))


def test_on_a_screen_every_verse_keeps_its_words_and_no_line_is_broken():
    sheet = documents(song(VERSE, "a b c d e f g"), for_paper=False)["lead-sheet"]
    assert not sheet.parts[0].shorthand and not any(bar.starts_line for bar in sheet.bars)
    assert [lyric.bar for lyric in sheet.parts[0].lyrics if lyric.text == "a"] == [8]


def test_a_chart_recalls_only_a_section_of_the_same_label():
    """Two riffs without chords look alike as slashes, but "D: as B" would name the wrong one."""
    form = " ".join(f"{label}7" for label in "ABCD" * 8)
    played = piece(play("bass", bars_of("abcdefg" * 32)), sections=sections_of(form))
    chart = documents(played, editions=("chart",))["chart"]
    recalls = [sign for sign in chart.parts[0].shorthand if sign.kind == "recall"]
    assert len(recalls) == 28
    assert all(sign.text == f"as {chart.bars[sign.bars.start].mark.label}" for sign in recalls)
