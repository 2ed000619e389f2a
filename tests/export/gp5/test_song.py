import io
from dataclasses import replace
from fractions import Fraction
from xml.etree import ElementTree

import guitarpro as gp
import pytest
from hypothesis import given, settings

from mimt.export.gp5 import to_gp5
from mimt.music.transcription import Section
from mimt.notation import NotationOptions, notate
from tests.export.readers import (
    assert_same_notes,
    converted_by_musescore,
    midi_notes,
    needs_musescore,
    score_notes,
)
from tests.export.songs import bar, edition_of, form_song, marked_song
from tests.notation.composing import piece, play
from tests.notation.strategies import unruly_music


def song_of(played, notation=None, **options):
    content, _ = to_gp5(edition_of(played, None, notation, **options))
    return gp.parse(io.BytesIO(content))


def beats_of(track):
    return [beat for measure in track.measures for beat in measure.voices[0].beats]


def notes_of(song):
    notes = []
    for track, voice in ((track, voice) for track in song.tracks for voice in range(2)):
        ringing, start = {}, Fraction(0)
        for measure in track.measures:
            onset = start
            for beat in measure.voices[voice].beats:
                value, tuplet = beat.duration, beat.duration.tuplet
                length = Fraction(
                    (2 + value.isDotted) * tuplet.times, 2 * value.value * tuplet.enters
                )
                for note in beat.notes:
                    if note.type != gp.NoteType.tie:
                        ringing[note.string] = [onset, 0, note.realValue + track.offset]
                        notes.append(ringing[note.string])
                    ringing[note.string][1] += length
                onset += length
            start += Fraction(
                measure.timeSignature.numerator, measure.timeSignature.denominator.value
            )
            assert onset == start or (voice and not measure.voices[voice].beats[0].notes)
    return notes


@needs_musescore
def test_musescore_plays_what_was_played_and_finds_the_chords(tmp_path):
    piano = play("piano", "C2+G2+C3+E4+G4+C5:6 D3+F4:1/3 E4:1/3 A4:1/3 B5:1 ", held=1)
    sax = play("alto-sax", "C4:1 Eb4:7", held=1)
    played = replace(form_song(), parts=(*form_song().parts, piano, sax))
    path, score = tmp_path / "song.gp5", notate(played)
    path.write_bytes(to_gp5(edition_of(played))[0])
    read = midi_notes(converted_by_musescore(path, ".mid")[1])
    assert_same_notes(read, score_notes(score, score.parts), shortened=0.06)
    root = ElementTree.fromstring(converted_by_musescore(path, ".mscx")[1])
    chords = [(each.findtext("root"), each.findtext("name", "")) for each in root.iter("Harmony")]
    assert chords[:3] == [("15", ""), ("14", ""), ("18", "m")]  # on its line of fifths, C is 14


@needs_musescore
def test_musescore_unfolds_repeats_and_endings(tmp_path):
    theme = "".join(f"E2:1 G2:1 A2:1 {pitch}:1 " for pitch in ("B2", "C3", "D3", "E3", "F#3", "G3"))
    music = theme + "A3:4 B3:4 " + theme + "C4:4 D4:4 " + "E3:1 D3:1 B2:2 A2:1 G2:1 E2:2 " * 4
    sections = (Section(bar(0), bar(16), "A"), Section(bar(16), bar(24), "B"))
    played = piece(play("guitar", music, held=1), sections=sections)
    edition, score = edition_of(played), notate(played)
    assert any(each.ending and not each.ending.is_first_bar for each in edition.bars)
    (tmp_path / "song.gp5").write_bytes(to_gp5(edition)[0])
    read = midi_notes(converted_by_musescore(tmp_path / "song.gp5", ".mid")[1])
    assert_same_notes(read, score_notes(score, score.parts), shortened=0.06)


@settings(max_examples=25)
@given(unruly_music)
def test_any_music_fills_its_bars_and_keeps_every_note(music):
    played, options = music
    score = notate(played, options)
    content, _ = to_gp5(edition_of(played, None, options, repeats=False))
    read, written = notes_of(gp.parse(io.BytesIO(content))), score_notes(score, score.parts)
    assert len(read) == len(written)
    assert_same_notes(read, written)


def test_a_guitar_keeps_its_tuning_capo_and_fingering():
    played = piece(play("guitar", "F#2+C#3+F#3:2 A2+E3+A3:2 " * 4))
    (track,) = song_of(played, NotationOptions(capo=2)).tracks
    assert ([string.value for string in track.strings], track.offset) == (
        [64, 59, 55, 50, 45, 40],
        2,
    )
    assert [(n.string, n.value) for n in beats_of(track)[0].notes] == [(4, 2), (5, 2), (6, 0)]
    (track,) = song_of(piece(play("guitar", "D2+A2+D3:2 " * 8))).tracks
    assert track.strings[-1].value == 38


def test_each_note_gets_its_syllable_and_a_melisma_an_empty_one():
    lyrics = song_of(form_song()).lyrics
    assert (lyrics.trackChoice, lyrics.lines[0].lyrics) == (
        1,
        'Down the ri-ver  road we go Où l\'é-té  "dort" <a> b\\c',
    )


def test_the_song_has_its_title_tempo_sections_and_kit():
    song = song_of(form_song())
    assert (song.title, song.tempo, song.key) == ("River Road", 100, gp.KeySignature.GMajor)
    markers = [measure.marker.title for measure in song.measureHeaders if measure.marker]
    assert markers == ["A Intro", "B", "C Verse", "C2 Verse"]
    drums = song.tracks[-1]
    assert (drums.isPercussionTrack, drums.channel.channel) == (True, 9)


def test_each_mark_becomes_its_effect():
    tracks = {track.name: beats_of(track) for track in song_of(marked_song()).tracks}
    flute, guitar, drums = (
        [beat.notes[0].effect for beat in tracks[name] if beat.notes]
        for name in ("Flute", "Guitar", "Drums")
    )
    assert (guitar[0].bend.value, guitar[0].bend.points[-1].value) == (100, 4)
    assert [index for index, effect in enumerate(guitar) if effect.hammer] == [1, 2]
    assert guitar[4].slides and guitar[6].vibrato and guitar[7].palmMute and guitar[15].letRing
    assert flute[0].hammer and flute[3].trill.fret - flute[3].grace.fret == 4
    assert (drums[0].grace.fret, drums[1].ghostNote, drums[2].accentuatedNote) == (38, True, True)
    assert drums[3].tremoloPicking is None and drums[4].tremoloPicking
    assert tracks["Piano (1)"][0].effect.stroke.value and tracks["Piano (2)"][0].text == "Ped."
    assert {"cresc.", "rit."} <= {beat.text for beat in tracks["Flute"]}


@pytest.mark.parametrize(("title", "encoding"), [("Été", "cp1252"), ("雨の歌", "utf-8")])
def test_text_beyond_the_formats_alphabet_is_kept_with_a_warning(title, encoding):
    content, problems = to_gp5(edition_of(piece(play("flute", "C5:4"), title=title)))
    assert gp.parse(io.BytesIO(content), encoding).title == title
    assert len(problems) == (encoding == "utf-8")
