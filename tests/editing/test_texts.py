"""Words, sections and parts."""

import pytest

from mimt import MimtError
from mimt.editing.parts import with_part
from mimt.editing.sections import with_section, without_section
from mimt.editing.words import with_syllable
from mimt.notation import notate
from mimt.storage.checks import checked
from tests.editing.songs import held, song_of, written


@pytest.fixture(scope="module")
def song():
    line = [(beat, 1, 52 + beat % 4) for beat in range(3, 32)]
    return held(song_of(vocals=line, guitar=line, drums=[(4, 1, 36)]))


def sung(song, *texts, first=4):
    for beat, text in enumerate(texts, start=first):
        song = checked(with_syllable(song, beat / 2, beat / 2 + 0.5, text))
    return song


def words(song):
    return [(word.text, *(syllable.onset for syllable in word.syllables)) for word in song.lyrics]


def test_syllables_join_into_words_as_they_are_typed(song):
    typed = sung(song, "to-", "mor-", "row", "comes")
    assert words(typed) == [("tomorrow", 2, 2.5, 3), ("comes",)]
    assert words(sung(typed, "bor-", first=5)) == [("toborrow", 2, 2.5, 3), ("comes",)]
    assert words(sung(typed, "to", first=4)) == [("to",), ("morrow", 2.5, 3), ("comes",)]
    assert words(sung(typed, "", first=6)) == [("tomor", 2, 2.5), ("comes",)]


def form(song):
    return [(s.onset, s.offset, s.label, s.name) for s in checked(song).sections]


def test_sections_are_begun_named_and_joined(song):
    marked = with_section(with_section(song, 6.1, name="Chorus"), 10, name="Verse")
    marked = with_section(marked, 14, name="Chorus")
    assert form(marked) == [
        (1.5, 6, "A", None),
        (6, 10, "B", "Chorus"),
        (10, 14, "C", "Verse"),
        (14, 16, "B", "Chorus"),
    ]
    assert written(marked) == written(song)
    assert [s[3] for s in form(with_section(marked, 14, name="Hook"))] == [
        None,
        "Hook",
        "Verse",
        "Hook",
    ]
    assert form(with_section(marked, 1.5, name="Intro"))[0] == (1.5, 6, "A", "Intro")
    assert form(without_section(marked, 10))[1] == (6, 14, "B", "Chorus")
    with pytest.raises(MimtError, match="no section begins"):
        without_section(marked, 8)


def written_part(song, name):
    return next(part for part in notate(checked(song)).parts if part.name == name)


def test_a_part_keeps_its_instrument_under_a_new_name(song):
    trumpet = with_part(song, "vocals", instrument="trumpet")
    assert written_part(trumpet, "trumpet").label == "Trumpet in B♭"
    assert written_part(with_part(trumpet, "trumpet", name="Anna"), "Anna").label == "Anna in B♭"


def test_a_new_tuning_and_capo_get_new_frets(song):
    tuned = with_part(song, "guitar", tuning="open-g", capo=2)
    tab = written_part(tuned, "guitar").staves[-1]
    assert ([s.midi for s in tab.tuning.strings], tab.tuning.capo) == ([38, 43, 50, 55, 59, 62], 2)
    assert written(tuned) == written(song)
    assert not any(note.string for note in tuned.parts[1].notes)


@pytest.mark.parametrize(
    ("part", "fields", "words"),
    [
        ("vocals", {"instrument": "drums"}, "cannot play each other's"),
        ("drums", {"instrument": "piano"}, "cannot play each other's"),
        ("vocals", {"capo": 2}, "only a guitar or a bass"),
        ("guitar", {"tuning": "high"}, "not a guitar tuning"),
        ("guitar", {"name": " "}, "needs a name"),
        ("guitar", {"name": "Vocals"}, "two parts are named"),
    ],
)
def test_an_impossible_part_is_refused(song, part, fields, words):
    with pytest.raises(MimtError, match=words):
        checked(with_part(song, part, **fields))
