"""Odd recordings, each with its right answer, through the shipped models."""

from pathlib import Path

import numpy as np
import pytest

import mimt
from mimt import Note
from mimt.audio import load_recording
from mimt.evaluation.sheets import read_sheet
from mimt.notes import detect_parts
from tests.synthesis import FILE_KINDS, RATE, encode, render, tune, wave_bytes


def assert_heard(result, played, within=0.03):
    notes = sorted((n for part in result.parts for n in part.notes), key=lambda n: n.onset)
    assert [note.pitch for note in notes] == [note.pitch for note in played]
    assert [note.onset for note in notes] == pytest.approx([n.onset for n in played], abs=within)


@pytest.mark.parametrize("kind", FILE_KINDS)
def test_every_kind_of_file_gives_the_tune(kind, tmp_path):
    assert_heard(mimt.transcribe(FILE_KINDS[kind](tmp_path, tune(), 4)), tune())


def test_eleven_minutes_keep_their_clock_to_the_very_end(tmp_path):
    played = (Note(1, 1.5, 60), Note(530, 530.5, 64), Note(659.7, 660, 67))
    recording = load_recording(encode(tmp_path / "long.flac", render(played, 660), "flac"))
    # The grid comes from the notes, since tracking the beats of so much silence takes long.
    heard = mimt.Transcription(parts=detect_parts(recording))
    stored, sheet, *_ = mimt.engrave(heard, tmp_path, formats="musicxml").files
    assert_heard(mimt.load(stored), played, within=0.02)
    assert {note.pitch for note in read_sheet(sheet).notes} == {60, 64, 67}


def test_a_tune_at_432_is_written_at_its_own_pitches():
    result = mimt.transcribe(render(tune(), 4, tuning=432), RATE)
    assert result.tuning == pytest.approx(432, abs=1)
    assert_heard(result, tune())


def test_a_stated_baroque_tuning_names_the_notes_as_the_players_do():
    assert_heard(mimt.transcribe(render(tune(), 4, tuning=415), RATE, tuning=415), tune())


@pytest.mark.parametrize(("note", "seconds"), [(Note(0.5, 2, 69), 3), (Note(0.05, 0.3, 69), 0.3)])
def test_a_single_note_gets_a_score(note, seconds, tmp_path):
    result = mimt.transcribe(render([note], seconds), RATE)
    assert_heard(result, [note])
    mimt.engrave(result, tmp_path, formats="musicxml")
    assert "<step>A</step>" in (tmp_path / "score.musicxml").read_text()


@pytest.mark.parametrize(
    ("level", "message"), [(0, "it is silent"), (0.1, "no notes were heard")], ids=["0", "noise"]
)
def test_silence_and_noise_get_a_plain_message_and_no_score(cli, level, message):
    Path("a.wav").write_bytes(wave_bytes(np.random.default_rng(0).normal(0, level, 5 * RATE)))
    run = cli("transcribe", "a.wav", "--quiet")
    assert run.stderr == f"mimt: a.wav: {message}, so there is nothing to write down\n"
    assert run.returncode == 1 and not Path("out").exists()


def drum_groove(bars):
    """Kick, snare and hi-hat at 100 BPM, from a falling sine and from noise."""
    time, noise = np.arange(round(0.3 * RATE)) / RATE, np.random.default_rng(0).normal
    kick = np.sin(2 * np.pi * (50 * time + 2 * (1 - np.exp(-time / 0.02)))) * np.exp(-time / 0.06)
    shell = np.sin(2 * np.pi * 190 * time) * np.exp(-time / 0.025)
    snare = 0.5 * shell + 0.3 * noise(size=len(time)) * np.exp(-time / 0.05)
    hi_hat = 0.02 * np.diff(noise(size=len(time) + 3), 3) * np.exp(-time / 0.015)
    eighths = [kick, 0, snare, 0, kick, kick, snare, 0]
    return np.concatenate([0 * time, *(drum + hi_hat for drum in eighths * bars)])


def test_drums_alone_get_one_part_and_no_key():
    result = mimt.transcribe(drum_groove(bars=6), RATE)
    assert [part.name for part in result.parts] == ["drums"]
    assert (result.tempo, result.key) == (pytest.approx(100, abs=2), None)


def test_a_downbeat_outside_the_recording_is_refused():
    with pytest.raises(mimt.MimtError, match="the downbeat at 90 s is outside the recording"):
        mimt.transcribe(render(tune(), 4), RATE, downbeat=90)
