"""Every command of `mimt` but `serve`, with every flag, exit status and file name."""

import json
import os
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from pathlib import Path

import numpy as np
import pytest
import soundfile

import mimt
from tests.released.reading import names_in, part_names, read_json, share_heard, signatures
from tests.released.sounds import MELODY, write_keys, write_multitrack, write_notes

MUSIC = "--tempo 108 --meter 2/4 --key F --downbeat 0:00 --start 0 --end 0:00:06"
PAGE = (
    "--title Low --simplify 1 --transpose -2 --paper letter --guitar-tuning drop-d"
    " --bass-tuning five-string --capo 2 --config defaults.toml"
)
METHODS = "--detector default --beats bilstm --meter-method bilstm --tempo-method median"
STEMS = ("vocals.wav", "piano.wav", "drums.wav", "bass.wav", "other.wav")


def test_a_recording_gets_a_file_of_each_name(run):
    ended = run("transcribe song.ogg --formats pdf,ly,musicxml,midi,png,txt --save-stems")
    parts = {f"{p}.{x}" for p in ("vocals", "guitar", "bass") for x in ("pdf", "ly", "txt")}
    score = {f"score.{suffix}" for suffix in ("pdf", "ly", "musicxml", "mid")}
    rest = {"drums.pdf", "drums.ly", "piano-roll.png", "transcription.json", *STEMS}
    assert parts | score | rest <= names_in("out/song")
    assert "G major" in ended.stdout and "song.ogg" in ended.stderr
    written, released = read_json("out/song/transcription.json"), read_json("corrected.json")
    assert released.keys() <= written.keys()
    assert released["parts"][0]["notes"][0].keys() <= written["parts"][0]["notes"][0].keys()
    assert (round(written["tempo"]), written["meter"], written["key"]) == (108, "4/4", "G major")


@pytest.mark.parametrize("command", ["transcribe song.mid -o .", "engrave result --output song"])
def test_the_flags_for_the_music_and_the_page(run, command):
    ended = run(f"{command} {MUSIC} {PAGE} --instruments bass,guitar --formats ly,musicxml --quiet")
    assert not ended.stdout
    assert sorted(part_names("song/transcription.json")) == ["bass", "guitar"]
    result = mimt.load("song/transcription.json")
    assert (result.title, result.meter, result.key) == ("Low", "2/4", "F major")
    assert max(note.onset for part in result.parts for note in part.notes) < 6
    assert signatures("song/score.musicxml") == (-3, "2/4")
    assert all(text in Path("song/bass.ly").read_text() for text in ("letter", "B E A D G"))


def test_the_flags_for_stems_and_methods(run):
    Path("tracks").mkdir()
    write_notes("tracks/piano.wav")
    flags = "--stems tracks --spleeter-models models --no-save-stems --tuning 441 --device cpu -q"
    run(f"transcribe {METHODS} {flags} --separator auto --formats json", write_notes("tune.wav"))
    result = mimt.load("out/tune/transcription.json")
    assert (result.separator, result.tuning) == ("own stems", 441)
    assert names_in("out/tune") == {"transcription.json"}


def test_a_rerun_skips_unless_forced(run):
    line = "transcribe song.mid --formats json --jobs 2"
    summaries = [run(line).stdout, run(line).stdout, run(line, "--force").stdout]
    assert ["Skipped" in summary for summary in summaries] == [False, True, False]


def test_a_cluster_of_our_own_does_a_folder(run):
    distributed = pytest.importorskip("distributed")
    Path("songs").mkdir()
    Path("song.mid").rename("songs/song.mid")
    settings = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=1, processes=False, **settings) as cluster:
        run("transcribe songs --formats json --scheduler", cluster.scheduler_address)
    assert "bass" in part_names("out/song/transcription.json")


@pytest.mark.parametrize(
    ("separator", "stems"), [("bundled", STEMS), ("center", ("vocals.wav", "accompaniment.wav"))]
)
def test_stems_add_up_to_their_passage(run, separator, stems):
    flags = "--start 1 --end 3 --spleeter-models models --config defaults.toml --device cpu"
    run(f"separate song.ogg -o stems {flags} --jobs 1 --force --quiet --separator", separator)
    assert names_in("stems/song") == set(stems)
    mix, rate = soundfile.read("song.ogg")
    total = sum(soundfile.read(f"stems/song/{stem}")[0] for stem in stems)
    assert np.abs(total - mix[rate : 3 * rate]).max() < 1e-3


def test_models_are_listed_and_sought_at_a_mirror(run, monkeypatch):
    for line in ("models", "models list"):
        assert "spleeter:5stems" in run(line, "--spleeter-models", "models").stdout
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    empty = partial(SimpleHTTPRequestHandler, directory="recipes")
    with HTTPServer(("127.0.0.1", 0), empty) as mirror:
        threading.Thread(target=mirror.handle_request, daemon=True).start()
        line = "models download spleeter:2stems --spleeter-models models --quiet --mirror"
        assert "404" in run(line, f"http://127.0.0.1:{mirror.server_port}", status=1).stderr


def test_listen_records_what_is_piped_in_and_writes_its_scores(run):
    samples, rate = soundfile.read(write_notes("tune.wav"), dtype="int16")
    Path("pcm").write_bytes(np.repeat(samples, 2).tobytes())
    music = "--instruments piano --tempo 120 --meter 3/4 --key C --tuning 440 --title Take"
    flags = f"--device - --rate {rate} --channels 2 -o takes --formats ly --config defaults.toml"
    keyboard = os.dup(0)
    try:
        with Path("pcm").open("rb") as pcm:
            os.dup2(pcm.fileno(), 0)
        run(f"listen {music} {flags} --quiet")
    finally:
        os.dup2(keyboard, 0)
        os.close(keyboard)
    (take,) = Path("takes").glob("take-*.wav")
    assert share_heard(MELODY, mimt.load(take.with_suffix("") / "transcription.json").parts) == 1


def test_calibrate_writes_a_spectrum_for_each_key(run):
    run("calibrate -o piano", write_keys("keys.wav"))
    keys = read_json("piano")["keys"]
    assert list(map(int, keys)) == list(range(60, 73)) and len(keys["60"]) == 1280


def test_evaluate_scores_new_and_earlier_results(run):
    Path("set").mkdir()
    write_notes("set/tune.wav")
    notes = [[note.onset, note.offset, note.pitch, "piano"] for note in MELODY]
    Path("set/tune.json").write_text(json.dumps({"notes": notes, "present": ["piano"]}))
    flags = "--instruments piano --simplify 0 --config defaults.toml --device cpu --jobs 1 --quiet"
    table = run(f"evaluate set -o kept {METHODS} {flags} --separator none --spleeter-models .")
    assert "onset" in table.stdout
    assert names_in("kept/tune") == {"transcription.json", "comparison.png"}
    report = json.loads(run("evaluate set --estimates kept --stems set --json").stdout)
    assert report["format"] == 1
    assert report["sets"]["set"].keys() >= {"mean", "clips", "model_labelled", "problems"}
    assert report["sets"]["set"]["clips"]["tune"]["onset"] > 0.9
    run("evaluate set --estimates models", status=1)


def test_evaluate_reads_musdbs_layout(run):
    write_multitrack(Path("musdb/test/song"))
    Path("musdb/test/song/drums.wav").unlink()
    report = json.loads(run("evaluate musdb --json --separator models/separator.onnx").stdout)
    assert report["sets"]["musdb"]["mean"]["clip_sdr_bass"] > 6


@pytest.mark.parametrize("command", ["separate", "evaluate"])
def test_other_commands_take_a_scheduler_too(run, command):
    assert "--scheduler" in run(command, "--help").stdout


@pytest.mark.parametrize(
    ("line", "status"),
    [
        ("--version", 0),
        ("-h", 0),
        ("transcribe gone.mp3", 1),
        ("transcribe song.mid --meter waltz", 1),
        (
            "transcribe song.ogg --separator spleeter:4stems --spleeter-models models --save-stems",
            1,
        ),
        ("transcribe song.mid --no-such-flag", 2),
        ("transcribe", 2),
    ],
)
def test_exit_statuses(run, line, status):
    run(line, status=status)


def test_ctrl_c_is_status_130(run, monkeypatch):
    def press(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(os, "fsync", press)
    run("transcribe song.mid --formats json", status=130)
