from itertools import groupby

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mimt.storage.checks import checked
from tests.midi_input.sequencing import lineup, notes, program, read, texts

TUNE = program(73) + notes([60, 62, 64, 65, 67, 69], start=4)


def sheet(song):
    def spelt(word):
        return "-".join(syllable.text for syllable in word.syllables) or word.text

    lines = groupby(song.lyrics, lambda word: word.line)
    return " / ".join(" ".join(map(spelt, words)) for _, words in lines)


@pytest.mark.parametrize(
    ("kind", "events"),
    [
        ("lyrics", ["Ri", "ver ", "runs \r", "to ", "mor", "ning "]),
        ("lyrics", ["Ri", "ver", " runs", "\nto", " mor", "ning"]),
        ("lyrics", ["Ri-", "ver", "runs\r\n", "to", "mor -", "ning"]),
        ("text", ["\\Ri", "ver", " runs", "/to", " mor", "ning"]),
    ],
    ids=["spaces after", "spaces before", "hyphens", "karaoke"],
)
def test_syllables_make_words_and_lines(kind, events):
    song = read(TUNE, texts(kind, events, start=4))
    assert sheet(song) == "Ri-ver runs / to mor-ning"
    assert [(word.onset, word.offset) for word in song.lyrics] == [
        (2, 3),
        (3, 3.5),
        (3.5, 4),
        (4, 5),
    ]


def test_the_part_that_goes_with_the_words_is_the_singers():
    chords = [e for key in (48, 52, 55) for e in notes([key] * 6, start=4, channel=1)]
    song = read(TUNE, chords, texts("lyrics", ["la "] * 6, start=3.9))
    assert lineup(song) == {"vocals": 6, "piano": 18}
    assert song.lyrics[0].onset == 2


def test_a_karaoke_files_headers_and_credits_are_not_sung():
    heading = texts("text", ["@KMIDI KARAOKE FILE", "@TRiver", "\\(c) 1999 Us", "/River"], step=0.1)
    words = texts("text", ["\\one", " two", " three", "/fo", "ur", " fi", "v"], start=4)
    assert sheet(read(TUNE, heading + words)) == "one two three / fo-ur fiv"


def test_words_that_stand_twice_in_the_file_are_read_once():
    words = ["\\one", " two", "/three"]
    song = read(
        TUNE + texts("lyrics", ["one ", "two\r", "three "], start=4), texts("text", words, start=4)
    )
    assert sheet(song) == "one two / three"


def test_a_whole_line_in_one_event_is_spread_out():
    song = read(TUNE, texts("lyrics", ["<one two three", "%Am", "<four five"], start=4, step=1.5))
    assert sheet(song) == "one two three / four five"
    assert [word.onset for word in song.lyrics[:4]] == [2, 2.5, 3, 3.5]


@pytest.mark.parametrize(
    ("kind", "events"),
    [("lyrics", ["E ", "A ", "B7 ", "F#m "]), ("text", ["Take 2", "Mixed at home"])],
)
def test_chords_and_remarks_are_no_lyrics(kind, events):
    assert read(TUNE, texts(kind, events, start=4)).lyrics == ()


@pytest.mark.parametrize(
    ("line", "encoding"),
    [
        ("la pluie d'été à côté", "utf-8"),
        ("la pluie d'été à côté", "cp1252"),
        ("perché la città dorme", "cp1252"),
        ("дождь стучит по крыше я иду домой", "cp1251"),
        ("あめ が ふる よる に", "cp932"),
        ("雨落在 屋顶上 我在 等你 回家", "gbk"),
        ("비가 내리는 밤에 너를 기다려", "cp949"),
        ('say "no" \\ <b> &c', "utf-8"),
    ],
)
def test_words_may_be_in_any_encoding(line, encoding):
    events = texts("lyrics", [f"{word} " for word in line.split()], start=4, encoding=encoding)
    assert sheet(read(TUNE, events)) == line.replace("\\ ", "")


@given(
    st.lists(st.text("ab -_/\\\r@{}<é\0", max_size=6), max_size=8), st.sampled_from([0, 0.01, 1])
)
def test_any_text_gives_words_in_order(events, step):
    song = checked(read(TUNE, texts("lyrics", events, step=step) + texts("marker", events, step=4)))
    assert all(word.text.strip() and word.onset < word.offset for word in song.lyrics)
    assert list(song.lyrics) == sorted(song.lyrics, key=lambda word: word.onset)
