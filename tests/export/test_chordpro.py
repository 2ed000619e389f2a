from dataclasses import replace

from mimt.export.formats import Manuscript, files_of
from mimt.music.transcription import Chord
from mimt.notation import NotationOptions, notate
from tests.export.songs import bar, form_song, sung
from tests.notation.composing import piece, play


def sheet(played, notation=None):
    (file,) = files_of(Manuscript(played, notate(played, notation)), ["chordpro"])
    return file.content.decode().splitlines()


def test_chords_stand_before_their_syllables_under_their_sections():
    assert sheet(form_song()) == [
        "{title: River Road}", "{key: G}", "{time: 4/4}", "{tempo: 100}",
        "", "{comment: Intro (A)}", "[N.C.] (8 bars)",
        "", "{comment: B}", "[N.C.] (8 bars)",
        "", "{start_of_verse: Verse (C)}", "[G]Down the [C]river [Em]road we [D]go",
        "{end_of_verse}",
        "", "{start_of_verse: Verse (C2)}", "[G]Où l'é[C]té \"dort\" [Em]<a> b\\c [D]",
        "{end_of_verse}",
    ]  # fmt: skip


def test_bars_without_words_are_written_as_bars_in_the_capos_shapes():
    chords = (Chord(bar(0), bar(2), 9, "maj"), Chord(bar(2), bar(2.5), 6, "min"))
    played = piece(
        play("guitar", "A2+E3+A3:4 " * 3), chords=(*chords, Chord(bar(2.5), bar(3), 4, "7"))
    )
    lines = sheet(replace(played, key="A major"), NotationOptions(capo=2))
    assert lines[0] == "{key: A}" and lines[-3:] == ["{capo: 2}", "", "| [G] | % | [Em] [D7] |"]


def test_words_cannot_become_chords_comments_or_directives():
    voice = play("vocals", "C4:1 " * 4)
    played = piece(voice, title="a}\n{b", lyrics=sung(voice.notes, "#1 [Am]", "{x} y\\"))
    lines = sheet(played)
    assert (lines[0], *lines[-2:]) == ("{title: a) (b}", " #1 (Am)", "(x) y\\ ")


def test_without_chords_or_words_there_is_a_warning_and_no_file():
    played = piece(play("drums", "38:4"))
    manuscript = Manuscript(played, notate(played))
    assert not list(files_of(manuscript, ["chordpro"]))
    assert manuscript.warnings == ["no ChordPro file was written: it needs chords or words"]
