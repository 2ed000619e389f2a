"""LilyPond, music21, Verovio and MuseScore must each find the score's own notes in the files."""

from dataclasses import replace

import pytest
from hypothesis import given, settings

from mimt.export import to_musicxml
from mimt.export.lilypond.pdf import find_lilypond
from mimt.notation import notate
from mimt.notation.editions import EditionOptions, band_edition, part_edition, score_edition
from tests.export.readers import (
    assert_same_notes,
    converted_by_musescore,
    midi_notes,
    needs_musescore,
    read_by_lilypond,
    read_by_music21,
    read_by_verovio,
    score_notes,
)
from tests.export.songs import edition_of, form_song
from tests.notation.composing import piece, play
from tests.notation.strategies import unruly, unruly_music

BOTH = EditionOptions(staves="both")


def without(edition, **unplayable):
    """LilyPond and Verovio play cues, and Verovio plays nothing for a bar's repeat sign."""
    return replace(edition, parts=tuple(replace(part, **unplayable) for part in edition.parts))


@pytest.mark.skipif(not find_lilypond(), reason="LilyPond is not installed")
def test_any_transcription_compiles_with_its_notes_and_no_failed_bar_check(tmp_path):
    # One run for all, as Hypothesis would start LilyPond for each example.
    groove = play("drums", "36+42:1 38+46:1/2 42:1/2 " * 8 + "-:8 49:4")
    pages = []
    for index, (played, options) in enumerate([(piece(groove), None), *map(unruly, range(6))]):
        score = notate(played, options)
        pages += [(score, [p], part_edition(score, played, BOTH, p.name)) for p in score.parts]
        pages += [(score, score.parts, score_edition(score, played, BOTH))] * (index in (1, 2))
    editions = [without(edition, cues=()) for *_, edition in pages]
    log, played = read_by_lilypond(editions, tmp_path)
    assert "barcheck" not in log.replace(" ", "") and "error" not in log
    for (score, parts, _), notes in zip(pages, played, strict=True):
        assert_same_notes(notes, score_notes(score, parts, transposed=False))


@settings(max_examples=12)
@given(unruly_music)
def test_music21_reads_the_same_notes(music):
    score = notate(*music)
    if written := score_notes(score, [part for part in score.parts if part.keys]):
        read = read_by_music21(to_musicxml(band_edition(score, music[0], BOTH)))
        assert_same_notes(read, written)


@settings(max_examples=20)
@given(unruly_music)
def test_verovio_reads_the_same_notes(music):
    played, options = music
    score = notate(played, replace(options, capo=0))  # Verovio plays tablature without its capo
    for part in score.parts:
        edition = without(part_edition(score, played, BOTH, part.name), cues=(), shorthand=())
        read = read_by_verovio(to_musicxml(edition))
        assert_same_notes(read, score_notes(score, [part]))


@pytest.mark.parametrize("name", [None, "vocals", "guitar", "bass"])
def test_music21_unfolds_the_repeats_to_what_was_played(name):
    score, edition = notate(form_song()), edition_of(form_song(), name)
    assert name == "vocals" or len(edition.bars) < len(score.bars)
    parts = [part for part in score.parts if part.keys and name in (None, part.name)]
    assert_same_notes(read_by_music21(to_musicxml(edition)), score_notes(score, parts))


@needs_musescore
@pytest.mark.parametrize("name", [None, "vocals", "guitar"])
def test_musescore_finds_no_corruption_and_unfolds_the_repeats(tmp_path, name):
    path, score = tmp_path / "song.musicxml", notate(form_song())
    path.write_text(to_musicxml(edition_of(form_song(), name)), encoding="utf-8")
    log, played = converted_by_musescore(path, ".mid")
    assert not any(
        word in log.lower() for word in ("corrupt", "error", "incomplete", "not a valid")
    )
    written = score_notes(score, [part for part in score.parts if name in (None, part.name)])
    assert_same_notes(midi_notes(played), written, shortened=0.06)
