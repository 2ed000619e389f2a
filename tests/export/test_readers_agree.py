"""LilyPond, music21 and Verovio must each find the score's own notes in the files."""

from dataclasses import replace

import pytest
from hypothesis import given, settings

from mimt.export import to_musicxml
from mimt.export.lilypond.pdf import find_lilypond
from mimt.notation import notate
from tests.export.readers import (
    assert_same_notes,
    read_by_lilypond,
    read_by_music21,
    read_by_verovio,
)
from tests.notation.composing import piece, play, written_notes
from tests.notation.strategies import unruly, unruly_music


@pytest.mark.skipif(not find_lilypond(), reason="LilyPond is not installed")
def test_any_transcription_compiles_with_its_notes_and_no_failed_bar_check(tmp_path):
    # One run for all, as Hypothesis would start LilyPond for each example.
    groove = play("drums", "36+42:1 38+46:1/2 42:1/2 " * 8 + "-:8 49:4")
    scores = [notate(piece(groove)), *(notate(*unruly(seed)) for seed in range(6))]
    pages = [score.only(part) for score in scores for part in score.parts] + scores[1:3]
    log, played = read_by_lilypond(pages, tmp_path)
    assert "barcheck" not in log.replace(" ", "") and "error" not in log
    for page, notes in zip(pages, played, strict=True):
        written = [
            (position, pitch + part.instrument.transposition)
            for part in page.parts
            for position, pitch in written_notes(page, part)
        ]
        assert_same_notes(notes, written)


@settings(max_examples=12)
@given(unruly_music)
def test_music21_reads_the_same_notes(music):
    score = notate(*music)
    pitched = tuple(part for part in score.parts if part.name != "drums")
    written = [note for part in pitched for note in written_notes(score, part)]
    if written:
        assert_same_notes(read_by_music21(to_musicxml(replace(score, parts=pitched))), written)


@settings(max_examples=20)
@given(unruly_music)
def test_verovio_reads_the_same_notes(music):
    played, options = music
    score = notate(played, replace(options, capo=0))  # Verovio plays tablature without its capo
    for part in score.parts:
        read = read_by_verovio(to_musicxml(score.only(part)))
        assert_same_notes(read, written_notes(score, part))
