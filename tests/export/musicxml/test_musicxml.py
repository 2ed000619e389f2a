from dataclasses import replace
from xml.etree import ElementTree

import pytest
import verovio
from hypothesis import given
from hypothesis import strategies as st

from mimt.export import to_musicxml
from mimt.music.transcription import Chord
from mimt.notation import notate
from mimt.notation.editions import EditionOptions, chart_edition, lead_sheet_edition
from tests.export.songs import edition_of, form_song, marked_song
from tests.notation.composing import piece, play

BAND = piece(
    play("alto-sax", "C4:1 Eb4:1/3 F4:1/3 G4:1/3 Bb4:4 -:10"),
    play("guitar", "D2+A2+D3:2 F2+C3+F3:2 " * 4),
    play("drums", "36+42:1 38+46:1 " * 8),
    key="F major",
)
EDITION = edition_of(BAND)


def xml_of(edition):
    return ElementTree.fromstring(to_musicxml(edition))


def test_a_saxophone_states_its_transposition():
    attributes = xml_of(EDITION).find("part/measure/attributes")
    assert attributes.findtext("key/fifths") == "2"
    assert [step.text for step in attributes.find("transpose")] == ["-5", "-9"]


def test_tablature_states_its_tuning_strings_and_frets():
    guitar = xml_of(EDITION).findall("part")[1]
    assert "".join(step.text for step in guitar.iter("tuning-step")) == "DADGBE"
    frets = [(t.findtext("string"), t.findtext("fret")) for t in guitar.iter("technical")]
    assert frets[:3] == [("6", "0"), ("5", "0"), ("4", "0")]


def test_each_drum_note_names_its_sound():
    root = xml_of(EDITION)
    sounds = {
        each.get("id"): each.findtext("midi-unpitched") for each in root.iter("midi-instrument")
    }
    notes = root.findall("part")[2].findall("measure/note[unpitched]")
    shapes = {(sounds[n.find("instrument").get("id")], n.findtext("notehead")) for n in notes}
    assert shapes == {("37", None), ("39", None), ("43", "x"), ("47", "x")}  # counted from 1


def test_the_ends_of_midis_range_keep_to_the_schemas_octaves():
    root = xml_of(edition_of(piece(play("piano", "0:1 60:1"), play("alto-sax", "127:2"))))
    assert sorted(int(octave.text) for octave in root.iter("octave")) == [0, 4, 9]


def test_only_a_players_own_part_has_multi_bar_rests():
    assert xml_of(EDITION).find(".//multiple-rest") is None
    assert xml_of(edition_of(BAND, "alto-sax")).findtext(".//multiple-rest") == "2"


def test_a_chord_symbol_may_change_under_a_held_note():
    chords = (Chord(1, 2.2, 10, "maj7"), Chord(2.2, 3.4, 0, "7", 4))
    root = xml_of(edition_of(piece(play("vocals", "F4:4"), chords=chords, key="F major")))
    first, second = root.iter("harmony")
    assert [*first.itertext()] == ["B", "-1", "major-seventh"]
    assert [*second.itertext()] == [
        "C",
        "dominant",
        "E",
        str(2 * int(root.findtext(".//divisions"))),
    ]


@given(st.text(st.characters(exclude_categories=()), max_size=30))
def test_any_title_gives_well_formed_xml(title):
    to_musicxml(replace(EDITION, title=title)).encode()
    written = xml_of(replace(EDITION, title=title)).findtext("work/work-title", "")
    assert [c for c in written if c.isalnum()] == [c for c in title if c.isalnum()]


def texts(root, path):
    return [element.text for element in root.iterfind(path)]


def test_a_part_has_its_marks_repeats_and_endings():
    root = xml_of(edition_of(form_song(), "guitar"))
    assert texts(root, ".//rehearsal") == ["A", "B", "C", "C2"]
    assert [sign.get("times") for sign in root.iterfind(".//repeat[@times]")] == ["2", "4"]
    endings = [(ending.get("number"), ending.get("type")) for ending in root.iter("ending")]
    assert endings == [("1", "start"), ("1", "stop"), ("2", "start"), ("2", "discontinue")]
    assert {"Intro", "Verse", "4×"} <= set(texts(root, ".//words"))


def test_a_strum_is_seen_as_slashes_under_its_chords_frame():
    root = xml_of(edition_of(form_song(), "guitar"))
    frame = root.find(".//harmony[frame]")
    assert (frame.findtext("root/root-step"), texts(frame, ".//fret")) == ("G", list("320003"))
    strum = next(bar for bar in root.iter("measure") if bar.find(".//frame") is not None)
    seen = strum.findall("note[staff='1']")
    assert [note.findtext("notehead") for note in seen] == ["slash"] * 6


def test_a_long_rest_ends_with_a_cue():
    root = xml_of(edition_of(form_song(), "vocals"))
    assert texts(root, ".//multiple-rest") == ["8", "7"]
    assert {bar.get("number") for bar in root.iterfind(".//note[cue]/..")} == {"16"}


def test_a_second_verse_stands_under_the_first():
    played = form_song()
    root = xml_of(lead_sheet_edition(notate(played), played, EditionOptions()))
    first, second = (texts(root, f".//lyric[@number='{n}']/text") for n in "12")
    assert first == ["1. Down", "the", "ri", "ver", "road", "we", "go"]
    assert second == ["2. Où", "l'é", "té", '"dort"', "<a>", "b\\c"]
    assert texts(root, ".//lyric[@number='1']/syllabic")[2:4] == ["begin", "end"]
    assert texts(root, ".//lyric[extend]/text") == ["té", "ver", "b\\c"]


def test_a_chart_says_where_there_is_no_chord():
    root = xml_of(chart_edition(notate(form_song()), form_song(), EditionOptions()))
    assert (root.find(".//kind").get("text"), root.findtext(".//kind")) == ("N.C.", "none")
    assert set(texts(root, ".//notehead")) == {"slash"}


def test_notes_and_tablature_are_bracketed_but_a_piano_is_not():
    listed = [
        entry.findtext("part-name") or entry.get("type")
        for entry in xml_of(edition_of(marked_song())).find("part-list")
    ]
    assert listed == ["Flute", "start", "Guitar", "stop", "Piano", "Drums"]


@pytest.mark.parametrize(
    ("path", "count"),
    [
        ("bend[bend-alter='2']", 2), ("hammer-on", 4), ("pull-off", 4), ("slide", 4), ("slur", 6),
        ("words[.='vib.']", 1), ("words[.='P.M.']", 1), ("words[.='let ring']", 1), ("dashes", 4),
        ("grace", 2), ("trill-mark", 1), ("arpeggiate", 3), ("pedal", 4), ("wedge", 2),
        ("notehead[@parentheses]", 1), ("accent", 1), ("tremolo", 1), ("words[.='rit.']", 1),
        ("time-modification[actual-notes='5']", 10), ("time-modification[actual-notes='6']", 12),
    ],
)  # fmt: skip
def test_each_mark_is_written(marked, path, count):
    """A guitar's stand on both its staves, and a line has a start and a stop."""
    assert len(ElementTree.fromstring(marked).findall(f".//{path}")) == count


def test_verovio_draws_the_marks(marked):
    toolkit = verovio.toolkit()
    toolkit.loadData(marked)
    drawing = toolkit.renderToSVG()
    for sign in (
        "slur",
        "gliss",
        "trill",
        "arpeg",
        "pedal",
        "hairpin",
        "fermata",
        "bTrem",
        "artic",
    ):
        assert f'class="{sign}' in drawing
    for words in ("↑full", ">H<", ">P<", "vib.", "P.M.", "let ring", "rit."):
        assert words in drawing


@pytest.fixture(scope="module")
def marked():
    return to_musicxml(edition_of(marked_song()))
