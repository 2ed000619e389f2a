import pytest

from tests.midi_input.sequencing import notes, read, texts


def form(*markers):
    song = read([event for some in markers for event in some], notes([60, 64] * 16))
    return [(section.onset, section.label, section.name) for section in song.sections]


def test_returns_share_a_label():
    assert form(texts("marker", ["Verse 1", "Riff", "2nd verse", "Riff"], step=8)) == [
        (0, "A", "Verse 1"), (4, "B", "Riff"), (8, "A", "2nd verse"), (12, "B", "Riff"),
    ]  # fmt: skip


def test_rehearsal_letters_are_the_labels():
    assert form(texts("marker", ["Intro", "A", "B", "A'"], step=8)) == [
        (0, "C", "Intro"), (4, "A", None), (8, "B", None), (12, "A", None),
    ]  # fmt: skip


def test_a_section_starts_on_a_bar_line_and_lasts_until_the_next():
    remarks = texts("marker", ["My Song", "(c) 1999 Us"], step=0) + texts(
        "marker", ["End"], start=32
    )
    song = read(remarks + texts("marker", ["Verse", "Chorus"], step=15.5), notes([60] * 32))
    assert [(s.onset, s.offset, s.name) for s in song.sections] == [
        (0, 8, "Verse"),
        (8, 16, "Chorus"),
    ]


@pytest.mark.parametrize(
    "markers",
    [
        texts("marker", ["Copyright 1999 Us"]),
        texts("marker", ["My Song"]),
        texts("marker", ["My Song", "Sequenced by Us", "us@example.com"], step=8),
        texts("marker", ["loopStart", "loopEnd"], step=16),
        texts("marker", ["C", "Am", "F", "G7"] * 2, step=4),
        texts("marker", ["one", "two", "three", "four"] * 8),
    ],
    ids=["copyright", "title", "credits", "a game's loop", "chords", "words"],
)
def test_other_markers_are_no_sections(markers):
    assert form(markers) == []
