"""`mimt evaluate`, on results and MIDI files made here."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

import mimt
from tests.synthesis import duet, write_duet

VOCALS, BASS = duet().parts
LABELS = {
    "notes": [[n.onset, n.offset, n.pitch, p.family] for p in (VOCALS, BASS) for n in p.notes],
    "present": ["vocals", "bass"],
    "model_labelled": ["bass"],
    "tempo": 120,
    "source": "composed for this test",
}


@pytest.fixture
def evaluate(cli):
    """The set has one clip, and the result has only its vocal part: 16 of 24 notes."""
    Path("set").mkdir()
    Path("set/duet.json").write_text(json.dumps(LABELS))
    mimt.save(replace(duet(), parts=(VOCALS,)), "made/duet/transcription.json")
    return lambda *flags: cli("evaluate", "set", *flags)


def mean(run):
    return json.loads(run.stdout)["sets"]["set"]["mean"]


def test_the_table_has_a_row_for_each_clip_and_says_what_is_model_labelled(evaluate):
    rows = [line.split() for line in evaluate("--estimates", "made").stdout.splitlines()]
    assert rows[0] == ["set", "onset", "offset", "part", "vocals", "bass", "lineup", "tempo"]
    assert rows[2] == ["duet", "0.800", "0.800", "0.800", "1.000", "0.000", "0.667", "1.000"]
    assert rows[5] == ["Model-labelled:", "bass"]


def test_a_midi_file_beside_audio_is_the_answer(evaluate):
    Path("set/duet.json").rename("set/duet.wav")
    write_duet(Path("set/duet.mid"))
    figures = mean(evaluate("--estimates", "made", "--json"))
    assert (figures["onset"], figures["beats"], figures["meter"]) == (0.8, 1, 1)


def test_another_transcribers_midi_can_be_scored(evaluate):
    Path("peer").mkdir()
    write_duet(Path("peer/duet.mid"))
    assert mean(evaluate("--estimates", "peer", "--json"))["offset"] == 1


def test_a_missing_result_scores_zero_and_fails_the_run(evaluate):
    Path("set/other.json").write_text(json.dumps(LABELS))
    run = evaluate("--estimates", "made", "--json")
    assert (run.returncode, run.stderr) == (1, "mimt: made: no result for other\n")
    assert mean(run)["onset"] == 0.4


def test_bad_labels_are_named_and_the_other_clips_are_scored(evaluate):
    Path("set/other.json").write_text('{"notes": [[0, 1, 600, "bass"]]}')
    run = evaluate("--estimates", "made")
    assert run.returncode == 1 and "other.json: the pitch of notes[0] must be" in run.stderr
    assert "mean of 1" in run.stdout


def test_a_performance_is_compared_with_its_score_and_drawn(evaluate):
    performance = write_duet(Path("set/duet.mid"))
    mimt.engrave(mimt.transcribe(performance), "reference", formats="musicxml")
    Path("reference/score.musicxml").rename("set/duet.musicxml")
    figures = mean(evaluate("--json", "-o", "kept"))
    assert (figures["rhythm"], figures["barlines"], figures["clutter"]) == (1, 1, 1)
    assert Path("kept/duet/comparison.png").read_bytes().startswith(b"\x89PNG")


def test_keeping_results_spares_corrections_and_says_so(evaluate):
    write_duet(Path("set/duet.mid"))
    assert "kept as transcription.corrected.json" in evaluate("-o", "made", "--quiet").stderr


def test_a_folder_without_labels_says_what_it_needs(cli):
    run = cli("evaluate", ".")
    assert run.returncode == 1 and "no labelled clips" in run.stderr
