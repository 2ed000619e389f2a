import os
import shutil
import subprocess
from dataclasses import replace
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mimt.export import to_musicxml
from mimt.music.transcription import Chord
from mimt.notation import notate
from tests.export.readers import assert_same_notes, midi_notes
from tests.notation.composing import piece, play, written_notes

BAND = piece(
    play("alto-sax", "C4:1 Eb4:1/3 F4:1/3 G4:1/3 Bb4:4 -:10"),
    play("guitar", "D2+A2+D3:2 F2+C3+F3:2 " * 4),
    play("drums", "36+42:1 38+46:1 " * 8),
    key="F major",
)
SCORE = notate(BAND)


def xml_of(score):
    return ElementTree.fromstring(to_musicxml(score))


def test_a_saxophone_states_its_transposition():
    attributes = xml_of(SCORE).find("part/measure/attributes")
    assert attributes.findtext("key/fifths") == "2"
    assert [step.text for step in attributes.find("transpose")] == ["-5", "-9"]


def test_tablature_states_its_tuning_strings_and_frets():
    guitar = xml_of(SCORE).findall("part")[1]
    assert "".join(step.text for step in guitar.iter("tuning-step")) == "DADGBE"
    frets = [(t.findtext("string"), t.findtext("fret")) for t in guitar.iter("technical")]
    assert frets[:3] == [("6", "0"), ("5", "0"), ("4", "0")]


def test_each_drum_note_names_its_sound():
    root = xml_of(SCORE)
    sounds = {
        each.get("id"): each.findtext("midi-unpitched") for each in root.iter("midi-instrument")
    }
    notes = root.findall("part")[2].findall("measure/note[unpitched]")
    shapes = {(sounds[n.find("instrument").get("id")], n.findtext("notehead")) for n in notes}
    assert shapes == {("37", None), ("39", None), ("43", "x"), ("47", "x")}  # counted from 1


def test_the_ends_of_midis_range_keep_to_the_schemas_octaves():
    root = xml_of(notate(piece(play("piano", "0:1 60:1"), play("alto-sax", "127:2"))))
    assert sorted(int(octave.text) for octave in root.iter("octave")) == [0, 4, 9]


def test_only_a_players_own_part_has_multi_bar_rests():
    assert xml_of(SCORE).find(".//multiple-rest") is None
    assert xml_of(SCORE.only(SCORE.parts[0])).findtext(".//multiple-rest") == "2"


def test_a_chord_symbol_may_change_under_a_held_note():
    chords = (Chord(1, 2.2, 10, "maj7"), Chord(2.2, 3.4, 0, "7", 4))
    root = xml_of(notate(piece(play("vocals", "F4:4"), chords=chords, key="F major")))
    first, second = root.iter("harmony")
    assert [*first.itertext()] == ["B", "-1", "major-seventh"]
    assert [*second.itertext()] == ["C", "dominant", "E", "384"]


@given(st.text(st.characters(exclude_categories=()), max_size=30))
def test_any_title_gives_well_formed_xml(title):
    to_musicxml(replace(SCORE, title=title)).encode()
    written = xml_of(replace(SCORE, title=title)).findtext("work/work-title", "")
    assert [c for c in written if c.isalnum()] == [c for c in title if c.isalnum()]


@pytest.mark.skipif(not shutil.which("musescore3"), reason="MuseScore 3 is not installed")
def test_musescore_finds_no_corruption_and_plays_the_same_notes(tmp_path):
    (tmp_path / "band.musicxml").write_text(to_musicxml(SCORE), encoding="utf-8")
    done = subprocess.run(
        ["musescore3", "-o", "band.mid", "band.musicxml"],
        cwd=tmp_path,
        env=os.environ | {"QT_QPA_PLATFORM": "offscreen", "HOME": str(tmp_path)},
        capture_output=True,
        text=True,
        check=True,
    )
    assert not any(word in done.stderr.lower() for word in ("corrupt", "error", "incomplete"))
    written = [note for part in SCORE.parts for note in written_notes(SCORE, part)]
    assert_same_notes(midi_notes((tmp_path / "band.mid").read_bytes()), written)
