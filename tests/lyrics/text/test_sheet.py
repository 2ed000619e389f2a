import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mimt.errors import MimtError
from mimt.lyrics.text.languages import guess_language, language_code
from mimt.lyrics.text.sheet import parse_sheet, read_sheet


def lines(text):
    return [" ".join(line.words) for line in parse_sheet(text)]


@pytest.mark.parametrize(
    "heading",
    ["[Chorus]", "Chorus:", "CHORUS", "(chorus)", "**Chorus**", "[Chorus: Ann & Bo]", "{soc}"],
)
def test_a_heading_names_its_lines_and_is_not_sung(heading):
    (line,) = parse_sheet(f"{heading}\nhold on")
    assert (line.heading, line.words) == ("Chorus", ("hold", "on"))


@pytest.mark.parametrize("row", ["Bridge over the bay", "solo tu", "Am I", "Key: lost it"])
def test_words_that_look_like_markup_are_sung(row):
    assert lines(f"one two\n{row}\nthree four") == ["one two", row, "three four"]


@pytest.mark.parametrize("count", [" x2", " (x2)", "(2x)", " ×2", " [X2]", " (bis)", " (2 times)"])
def test_a_count_repeats_its_line(count):
    assert lines(f"hold on{count}\nlet go") == ["hold on", "hold on", "let go"]


@pytest.mark.parametrize(
    "text", ["[Chorus x2]\na b\nc d", "Chorus (x2):\na b\nc d", "a b\nc d\nx2"]
)
def test_a_count_at_a_heading_or_alone_repeats_the_stanza(text):
    assert lines(text) == ["a b", "c d", "a b", "c d"]


@pytest.mark.parametrize("call", ["[Chorus]", "(Repeat chorus)", "Chorus", "[Last chorus]"])
def test_a_bare_heading_brings_the_chorus_back(call):
    text = f"[Chorus]\nhold on\n\n[Verse]\nrain falls\n\n{call}\n\nlast words"
    assert lines(text) == ["hold on", "rain falls", "hold on", "last words"]


def test_headings_without_words_are_kept_beside_their_neighbours():
    (line,) = parse_sheet("[Intro]\n\n[Verse]\nrain falls\n\n[Guitar Solo]")
    assert (line.preceded_by, line.followed_by) == ("Intro", "Guitar Solo")


def test_a_blank_row_after_every_line_does_not_part_stanzas():
    sheet = parse_sheet("a b\n\nc d\n\n\n\ne f\n\ng h")
    assert [line.stanza for line in sheet] == [0, 0, 1, 1]


def test_chords_are_not_words():
    text = "Capo 2\nAm   G/B  F#m7\nrain on the [C]roof\nE\nand the wall"
    assert lines(text) == ["rain on the roof", "and the wall"]


def test_a_long_row_of_chords_with_a_count_is_passed_over():
    assert lines(f"rain\n\n[Solo]\n{'Bb7 ' * 60}x2") == ["rain"]


def test_lrc_lines_come_at_each_of_their_times():
    text = "[ti:Rain]\n[offset:+500]\n[00:10.5][01:02.50]hold <00:11.00>on\n[00:20]let go\n[00:30]"
    found = [(line.time, line.words) for line in parse_sheet(text)]
    assert found == [(10, ("hold", "on")), (19.5, ("let", "go")), (62, ("hold", "on"))]


def test_quotes_and_backslashes_stay_and_loose_signs_join_a_word():
    (line,) = parse_sheet('♪ "so" a\\b - « oui » #{x} toi ! <i>')
    assert line.words == ('"so"', "a\\b", "«oui»", "#{x}", "toi!", "<i>")


def test_japanese_is_a_word_to_a_character():
    assert parse_sheet("今日はきょう。ok")[0].words == ("今", "日", "は", "きょ", "う。", "ok")


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        *(
            ("voici déjà la fin de l’été", e)
            for e in ("utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252")
        ),
        ("Дождь идёт по крыше", "cp1251"),
    ],
)
def test_a_sheet_is_read_in_its_own_encoding(tmp_path, text, encoding):
    (tmp_path / "words.txt").write_bytes(f"{text}\r\n".encode(encoding))
    assert read_sheet(tmp_path / "words.txt")[0].words == tuple(text.split())


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "no words"),
        (b"[Chorus]\n...", "no words"),
        (b"{\\rtf1 rain}", "rich text"),
        (b"PK\x03\x04rain", "word processor"),
        (b"OggS\0\0\0\x02rain", "not readable"),
        (b"[Solo]\n" * 600, "limit"),
        (b"la la la la x99\nx99", "limit"),
    ],
)
def test_a_bad_sheet_is_refused_by_name(tmp_path, content, cause):
    (tmp_path / "words.txt").write_bytes(content)
    with pytest.raises(MimtError, match=f"words.txt: .*{cause}"):
        read_sheet(tmp_path / "words.txt")


MARKUP = st.sampled_from(["[", "]", "Chorus", "x2", "\n", " ", "(", ")", "[00:01.5]", "Am", ":"])


@settings(max_examples=100)
@given(st.lists(MARKUP | st.text(max_size=4), max_size=20).map("".join))
def test_any_text_gives_lines_of_words_or_a_refusal(text):
    try:
        sheet = parse_sheet(text)
    except MimtError:
        return
    assert all(line.words and all(w.split() == [w] for w in line.words) for line in sheet)


def test_languages_are_named_by_code_or_guessed():
    assert (language_code("pt-BR"), language_code(" FR")) == ("pt", "fr")
    with pytest.raises(MimtError, match="unknown language 'xx'"):
        language_code("xx")
    texts = ["je marche dans la nuit", "ich bin nicht allein", "rain falls", "дождь идёт"]
    assert [guess_language(text.split()) for text in texts] == ["fr", "de", "en", None]
