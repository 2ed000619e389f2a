from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mimt.errors import MimtError
from mimt.lyrics import LyricsOptions, finding, retyped, with_lyrics, with_sheet_text
from mimt.lyrics.whisper import checkpoint
from mimt.music.transcription import Note, Part, Section, Syllable, Transcription, Word
from mimt.storage.checks import checked
from tests.lyrics.singing import CHORUS, SECOND, VERSE, Song, StandIn, timed, written

AUTO = LyricsOptions(lyrics="auto")
SONG = Song([*VERSE, *CHORUS, *SECOND, *CHORUS])
ONCE = written("[Verse 1]", *VERSE, "[Chorus]", *CHORUS, "[Verse 2]", *SECOND)
OTHER = "Quick zebras vex a jumpy fox\nWhile bishops quiz my lucky pup"


def test_nothing_is_fetched_unless_lyrics_are_asked_for(monkeypatch):
    monkeypatch.delattr(finding, "find_checkpoint")
    assert with_lyrics(SONG.transcription(), SONG.sound, LyricsOptions()) == SONG.transcription()


def test_a_bad_sheet_is_refused_with_the_options(tmp_path):
    with pytest.raises(MimtError, match=r"absent\.txt: cannot read it"):
        LyricsOptions(lyrics=tmp_path / "absent.txt")


def test_without_sound_a_sheet_is_set_by_phrases_and_its_chorus_returns():
    result = with_sheet_text(SONG.transcription(), ONCE)
    assert timed(result) == SONG.words
    assert result.lyrics[10].syllables == (Syllable(9.25, "to"), Syllable(9.5, "night"))
    assert [word.line for word in result.lyrics[6:8]] == [0, 1]
    (warning,) = result.warnings
    assert "rough" in warning


def test_without_the_extra_one_line_says_what_to_install(monkeypatch):
    monkeypatch.setattr(checkpoint, "find_spec", lambda name: None)
    by_ear = with_lyrics(SONG.transcription(), SONG.sound, AUTO)
    from_sheet = with_sheet_text(SONG.transcription(), ONCE, SONG.sound)
    assert (by_ear.lyrics, timed(from_sheet)) == ((), SONG.words)
    for (warning,) in (by_ear.warnings, from_sheet.warnings):
        assert "pip install '.[lyrics]'" in warning
    assert AUTO.model_files == []


def test_a_word_lasts_through_its_melisma_and_no_further():
    notes = [Note(1, 1.5, 60), Note(1.5, 2, 62), Note(2, 2.2, 64), Note(2.2, 2.4, 65)]
    voice = Part("vocals", "vocals", (*notes, Note(5, 6, 60)))
    result = with_sheet_text(Transcription(parts=(voice,)), "[00:01]go home\n[00:05]now")
    assert [(word.onset, word.offset) for word in result.lyrics] == [(1, 1.5), (1.5, 2.4), (5, 6)]


def test_lrc_times_choose_the_phrase():
    song = Song(["a b c d"] * 3)
    result = with_sheet_text(song.transcription(), "[00:07.9]we go on now\n[02:00]far too late")
    assert [word.onset for word in result.lyrics] == [8, 8.25, 8.5, 8.75]
    assert result.warnings == ('lyrics: left out as outside the singing: "far too late"',)


@pytest.mark.parametrize("text", ["just this", "many more words than notes x99"])
def test_a_sheet_of_the_wrong_size_gets_a_warning(text):
    assert "does not fit" in " ".join(with_sheet_text(SONG.transcription(), text).warnings)


def test_without_a_singer_the_sheet_goes_to_the_tune():
    voice, bass = SONG.transcription().parts
    played = Transcription(parts=(bass, Part("flute", "flute", voice.notes)))
    result = with_sheet_text(played, ONCE)
    assert timed(result) == SONG.words
    assert "set to the flute part" in result.warnings[0]


def test_headings_name_the_sections_and_part_those_that_sound_alike():
    heard = (Section(0, 4, "A"), Section(4, 20, "B"), Section(20, 36, "B"), Section(36, 40, "C"))
    result = with_sheet_text(replace(SONG.transcription(), sections=heard), f"[Intro]\n\n{ONCE}")
    assert result.sections == (
        Section(0, 4, "A", "Intro"),
        Section(4, 12, "B", "Verse"),
        Section(12, 20, "C", "Chorus"),
        Section(20, 28, "B", "Verse"),
        Section(28, 36, "C", "Chorus"),
        Section(36, 40, "D"),
    )


def test_a_sheet_is_timed_by_ear_through_mishearings_and_unwritten_repeats(monkeypatch):
    song = Song([*CHORUS, *VERSE, *CHORUS, CHORUS[1], *SECOND])
    StandIn(monkeypatch, song, lambda text, _: text.replace("roof", "moon"))
    sheet = written("My Title by Me And Others Too", "", *CHORUS, "", *VERSE, "", *SECOND)
    result = with_sheet_text(song.transcription(song.notes), sheet, song.sound)
    assert timed(result) == song.words
    assert result.warnings == ('lyrics: left out as not heard: "My Title by Me And Others Too"',)


def test_a_line_that_whisper_skips_is_set_on_the_free_notes(monkeypatch):
    StandIn(monkeypatch, SONG, lambda text, _: text.replace(written(SECOND[0]), ""))
    assert timed(with_sheet_text(SONG.transcription(), ONCE, SONG.sound)) == SONG.words


@pytest.mark.parametrize(
    ("sheet", "warning"),
    [(OTHER, "does not fit what is sung"), (written(*VERSE, *CHORUS), "singing at 0:20")],
)
def test_a_sheet_that_is_not_what_is_sung_gets_a_warning(monkeypatch, sheet, warning):
    StandIn(monkeypatch, SONG)
    assert warning in with_sheet_text(SONG.transcription(), sheet, SONG.sound).warnings[0]


def test_words_already_there_time_a_corrected_sheet():
    song = Song(["a b c d", "we go on now", "e f g h"])
    old = tuple(Word(time, time + 0.2, text) for time, text in song.words[4:8])
    stored = replace(song.transcription(), lyrics=old, warnings=("lyrics: old", "clipped"))
    result = with_sheet_text(stored, "We go on, how")
    assert timed(result) == [(8, "We"), (8.25, "go"), (8.5, "on,"), (8.75, "how")]
    assert result.warnings == ("clipped",)


def test_words_are_heard_in_their_lines(monkeypatch):
    StandIn(monkeypatch, SONG)
    result = with_lyrics(SONG.transcription(), SONG.sound, AUTO)
    assert (timed(result), result.warnings) == (SONG.words, ())
    lines = [" ".join(w.text for w in result.lyrics if w.line == n) for n in range(8)]
    assert written(*lines) == written(*SONG.lines)


def test_heard_words_cut_a_held_note(monkeypatch):
    song = Song([VERSE[0]])
    StandIn(monkeypatch, song)
    notes = [*song.notes[:2], replace(song.notes[2], offset=5.25), *song.notes[5:]]
    cut = with_lyrics(song.transcription(notes), song.sound, AUTO).parts[0].notes
    assert [note.onset for note in cut] == pytest.approx([n.onset for n in song.notes], abs=0.1)
    assert (cut[2].offset, cut[4].offset, cut[4].pitch) == (cut[3].onset, 5.25, cut[2].pitch)


@pytest.mark.parametrize(
    ("text", "score"),
    [
        ("Thanks for watching! Please like and subscribe to my channel.", -0.1),
        ("Sous-titres réalisés par la communauté d'Amara.org", -0.1),
        ("Music", -0.1),
        ("oh oh oh " * 60, -0.1),
        ("and then he went to see the man", -1.2),
    ],
)
def test_an_instrumental_gets_no_words(monkeypatch, text, score):
    StandIn(monkeypatch, SONG, lambda *_: text, score)
    result = with_lyrics(SONG.transcription(), SONG.sound, AUTO)
    assert result.lyrics == ()
    assert "no words were made out" in result.warnings[0]


def test_speech_between_a_few_notes_is_not_lyrics(monkeypatch):
    StandIn(monkeypatch, SONG)
    result = with_lyrics(SONG.transcription(SONG.notes[::5]), SONG.sound, AUTO)
    assert result.lyrics == ()
    assert "not on notes" in result.warnings[0]


def test_a_loop_is_heard_again_without_loops(monkeypatch):
    StandIn(monkeypatch, SONG, lambda text, loops: "on the road " * 50 if loops else text)
    assert timed(with_lyrics(SONG.transcription(), SONG.sound, AUTO)) == SONG.words


def test_a_chorus_corrects_its_return(monkeypatch):
    misheard = iter(["me comb through"])
    StandIn(
        monkeypatch,
        SONG,
        lambda text, _: text.replace("me home through", next(misheard, "me home through"), 1),
    )
    assert timed(with_lyrics(SONG.transcription(), SONG.sound, AUTO)) == SONG.words


def test_a_retyped_word_spreads_over_its_notes():
    word = retyped(Word(4, 4.5, "rain"), "hallelujah", SONG.notes, "en")
    assert word.syllables == (Syllable(4, "hal"), Syllable(4.25, "lelujah"))


@settings(max_examples=40)
@given(
    st.lists(st.tuples(st.floats(0, 30), st.floats(0.01, 3)), min_size=1, max_size=12),
    st.lists(st.sampled_from(["la ", "over ", "\n", "\n[Chorus]\n", "\n[00:09]"]), max_size=30),
)
def test_any_sheet_on_any_tune_gives_valid_words_in_order(spans, pieces):
    notes = [Note(onset, onset + length, 60) for onset, length in spans]
    result = with_sheet_text(checked(SONG.transcription(notes)), "go " + "".join(pieces))
    assert checked(result).lyrics == result.lyrics
    assert all(a.offset <= b.onset for a, b in zip(result.lyrics, result.lyrics[1:], strict=False))
    assert all(section.onset < section.offset for section in result.sections)
