"""The training command, as a user runs it."""

import os
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import onnxruntime
import pytest
import torch
from typer.testing import CliRunner

import mimt
from mimt.errors import MimtError
from mimt.notes.network.blocks import Network
from mimt.notes.network.constants import FOR_DRUMS
from mimt.notes.network.heads import OUTPUTS
from mimt.runtime.bundled import CONFIGS, MODELS
from tests.synthesis import render, tune, wave_bytes, write_midi
from tests.training.detector.test_transcribers import always_writing
from training.__main__ import app
from training.data.sounds import load_sounds
from training.detector import examples
from training.detector.command import Job
from training.detector.network.cells import Detector
from training.detector.recipe import DetectorRecipe, Shape
from training.export import load_weights, read_onnx, weights_of
from training.recipe import read_recipe

TINY = """
[network]
cell_width = 16
cell_hidden = 16
early_reaches = [1]
late_reaches = [2]
frame_width = 16
frame_layers = 1
drum_reaches = [2]
note_width = 32
note_layers = 1
[validation]
pieces = 2
"""
HEARING_ALL = '[network]\nhears = ["treble", "stems"]\n[validation]\npieces = 1\n'
PITCHES = (60, 64, 67, 72, 69, 65, 62, 55, 57, 59)


def recipe(folder, name, schedule, rest=""):
    """Write a shipped recipe with a shorter schedule."""
    text = re.sub(r"(?s)(?<=\[schedule\]\n).*?\n\n", f"{schedule}\n", (CONFIGS / name).read_text())
    (folder / name).write_text(text + rest)
    return folder / name


def training(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def test_nsynth_alone_trains_a_detector_that_hears_a_tune(cli, nsynth):
    schedule = "steps = 220\nlearning_rate = 0.015\nwarmup_steps = 10"
    config = recipe(Path(), "detector-nsynth.toml", schedule, TINY)
    assert training("detector", "--config", config, "--data", nsynth).exit_code == 0

    Path("tune.wav").write_bytes(wave_bytes(render(tune(PITCHES), 6)))
    model = Path("runs/detector-nsynth/detector.onnx")
    assert cli("transcribe", "tune.wav", "--detector", model, "--formats", "midi").returncode == 0
    (part,) = mimt.load("out/tune/transcription.json").parts
    found = {(round(note.onset, 1), note.pitch) for note in part.notes}
    right = found & {(note.onset, note.pitch) for note in tune(PITCHES)}
    assert part.name == "piano" and 2 * len(right) / (len(found) + len(PITCHES)) >= 0.8
    card = model.with_suffix(".md").read_text()
    assert "220 steps" in card and "NSynth" in card and "CC BY 4.0" in card and "onset F1" in card

    assert training("tune", "--config", config, "--data", nsynth, "--pieces", 2).exit_code == 0
    assert Network(model).constants.hi_hat_odds == 1  # with no drums, nothing speaks for either
    assert "`hi_hat_odds` | 2.0 | 1.0" in model.with_suffix(".md").read_text()


def test_two_processes_train_one_detector(nsynth, tmp_path):
    config = recipe(tmp_path, "detector-nsynth.toml", "steps = 3", TINY)
    torchrun = [sys.executable, "-m", "torch.distributed.run", "--standalone", "--nproc-per-node=2"]
    command = [
        "-m",
        "training",
        "detector",
        "--config",
        config,
        "--data",
        nsynth,
        "--work",
        tmp_path,
    ]
    on_cpu = os.environ | {"CUDA_VISIBLE_DEVICES": ""}
    local = "--local-addr=127.0.0.1"
    subprocess.run([*torchrun, local, *command], cwd=CONFIGS.parent, env=on_cpu, check=True)
    assert torch.load(tmp_path / "checkpoint.pt")["totals"]["examples"] == 6
    network = Detector(Shape(**tomllib.loads(TINY)["network"]))
    assert load_weights(network, tmp_path / "detector.onnx")["kind"] == "detector"


def test_fine_tuning_starts_from_the_shipped_weights(tmp_path):
    (tmp_path / "takes").mkdir()
    (tmp_path / "takes/a.wav").write_bytes(wave_bytes(render(tune(PITCHES), 6)))
    write_midi(tmp_path / "takes/a.mid", {0: [(1 + i, 0.9, p) for i, p in enumerate(PITCHES)]})
    config, shipped = (
        recipe(tmp_path, "detector-finetune.toml", "steps = 2"),
        MODELS / "detector.onnx",
    )
    places = "--data", tmp_path / "takes", "--work", tmp_path
    assert training("detector", "--config", config, *places, "--init", shipped).exit_code == 0
    before, after = Detector(Shape()), Detector(Shape())
    earlier = load_weights(before, shipped)
    later = load_weights(after, tmp_path / "detector.onnx")
    assert 0 < (before.first.weight - after.first.weight).abs().max() < 0.01
    assert int(later["steps"]) == int(earlier["steps"]) + 2
    card = (tmp_path / "detector.md").read_text()
    assert "--config detector-finetune.toml --data DATA --init EARLIER` | 2 |" in card


def test_a_stage_for_drums_changes_nothing_that_pitched_notes_depend_on(nsynth, tmp_path):
    config = recipe(tmp_path, "detector-nsynth.toml", "steps = 2", HEARING_ALL)
    config.write_text('trains = "drums"\n' + config.read_text())
    flags, shipped = (
        ("--config", config, "--data", nsynth, "--work", tmp_path),
        MODELS / "detector.onnx",
    )
    with pytest.raises(MimtError, match="--init"):
        training("detector", *flags)
    assert training("detector", *flags, "--init", shipped).exit_code == 0
    assert training("tune", *flags, "--pieces", 1).exit_code == 0
    models = shipped, tmp_path / "detector.onnx"
    before, after = (weights_of(read_onnx(model)) for model in models)
    changed = {name.split(".")[0] for name in before if not before[name].equal(after[name])}
    assert changed == {"drums"}
    earlier, later = (vars(Network(model).constants) for model in models)
    assert all(earlier[name] == later[name] for name in earlier.keys() - FOR_DRUMS)


def test_self_training_learns_from_a_folder_of_music_and_reads_the_new_inputs(nsynth, tmp_path):
    (tmp_path / "my music").mkdir()
    (tmp_path / "my music/a.wav").write_bytes(wave_bytes(render(tune(PITCHES), 6)))
    config = recipe(tmp_path, "detector-nsynth.toml", "steps = 900", HEARING_ALL)
    flags = "--config", config, "--data", nsynth, "--work", tmp_path, "--steps", 3
    assert training("self-train", tmp_path / "my music", *flags).exit_code == 0
    (piece,) = load_sounds(next((tmp_path / "prepared").glob("labelled-*")))
    assert [pitch for _, _, pitch, family in piece.labels if "doubt" not in family] == list(PITCHES)
    network = Network(tmp_path / "detector.onnx")
    assert network.hears_treble and network.hears_stems
    card = (tmp_path / "detector.md").read_text()
    assert "--steps 3` | 3 |" in card and "my music; notes model-labelled" in card


def test_self_training_teaches_only_what_another_transcriber_hears_too(nsynth, tmp_path):
    (tmp_path / "music").mkdir()
    (tmp_path / "music/a.wav").write_bytes(wave_bytes(render(tune(PITCHES), 6)))
    write_midi(tmp_path / "heard.mid", {0: [(1 + i, 1, p) for i, p in enumerate(PITCHES[:4])]})
    config = recipe(tmp_path, "detector-nsynth.toml", "steps = 1", HEARING_ALL)
    listed = f"\n[[sources.music]]\npath = '{tmp_path / 'music'}'\ncredit = 'Our tapes'\n"
    config.write_text(config.read_text() + listed)
    flags = "--config", config, "--data", nsynth, "--work", tmp_path
    other = "--transcriber", always_writing(tmp_path / "heard.mid")
    assert training("self-train", tmp_path / "music", *flags, *other).exit_code == 0
    (piece,) = load_sounds(next((tmp_path / "prepared").glob("labelled-*")))
    assert (
        tuple(pitch for *_, pitch, family in piece.labels if "doubt" not in family) == PITCHES[:4]
    )
    card = (tmp_path / "detector.md").read_text()
    for credit in ("Our tapes", "music; notes model-labelled"):
        assert f"{credit}, checked by {Path(sys.executable).name}" in card
    assert str(tmp_path) not in card


@pytest.mark.parametrize("is_blank", [False, True])
def test_a_control_never_gets_stems(is_blank, nsynth, tmp_path, monkeypatch):
    asked = []
    monkeypatch.setattr(examples, "_shares", lambda *given: asked.append(given))
    config = recipe(tmp_path, "detector-nsynth.toml", "steps = 1", HEARING_ALL)
    config.write_text(f"blank_stems = {str(is_blank).lower()}\n{config.read_text()}")
    flags = "--config", config, "--data", nsynth, "--work", tmp_path
    assert training("detector", *flags).exit_code == 0
    assert bool(asked) != is_blank


@pytest.mark.parametrize("hears", [(), ("treble",), ("stems",), ("treble", "stems")])
def test_a_recipe_that_names_no_inputs_keeps_those_of_its_run(hears, tmp_path):
    weights = Detector(Shape(hears=hears)).state_dict()
    torch.save({"format": 1, "average": weights}, tmp_path / "checkpoint.pt")
    silent = read_recipe(CONFIGS / "detector-finetune.toml", DetectorRecipe)
    stated = read_recipe(CONFIGS / "detector-mix-alone.toml", DetectorRecipe)
    for own, expected in ((silent, set(hears)), (stated, {"treble"})):
        job = Job(own, tmp_path, tmp_path, tmp_path / "new.onnx", MODELS / "detector.onnx")
        assert job.shape().hears == expected


def test_a_missing_library_gets_one_line(tmp_path):
    start = "import runpy, sys; sys.modules['torch'] = None\n"
    start += "runpy.run_module('training', None, '__main__')"
    command = ["prepare", "--config", CONFIGS / "detector-nsynth.toml", "--data", tmp_path]
    run = subprocess.run(
        [sys.executable, "-c", start, *command], cwd=CONFIGS.parent, capture_output=True, text=True
    )
    (line,) = run.stderr.splitlines()
    assert run.returncode == 1 and "torch is not installed" in line and ".[train]" in line


def test_the_shipped_file_computes_what_the_network_does_in_any_batch():
    network = Detector(Shape(hears={"treble", "stems"}))
    load_weights(network, MODELS / "detector.onnx")
    seeded = torch.Generator().manual_seed(0)
    shapes = {"volumes": (4, 361), "treble": (2, 16), "shares": (5, 361)}
    inputs = {name: torch.rand(2, *shape, 128, generator=seeded) for name, shape in shapes.items()}
    session = onnxruntime.InferenceSession(MODELS / "detector.onnx")
    exported = session.run(
        OUTPUTS, {i.name: inputs[i.name][1:].numpy() for i in session.get_inputs()}
    )
    with torch.no_grad():
        for theirs, ours in zip(exported, network(**inputs), strict=True):
            torch.testing.assert_close(torch.tensor(theirs[0]), ours[1], atol=2e-3, rtol=1e-3)


def test_a_missing_data_folder_gets_one_line(tmp_path):
    command = [
        "detector",
        "--config",
        CONFIGS / "detector-nsynth.toml",
        "--data",
        tmp_path / "gone",
    ]
    run = subprocess.run(
        [sys.executable, "-m", "training", *command],
        cwd=CONFIGS.parent,
        capture_output=True,
        text=True,
    )
    assert (run.returncode, run.stderr) == (
        1,
        f"training: {tmp_path / 'gone'}: no such file or folder\n",
    )
