import json

import numpy as np
import pytest
import soundfile
import torch

from mimt import MimtError
from mimt.rhythm.features.note_table import note_table
from mimt.rhythm.witnesses.bilstm import bilstm_curves, network_features
from tests.rhythm.pieces import bars_of, groove, play
from training.beats.command import train_beats
from training.beats.network import BeatNetwork
from training.beats.recipe import BeatsRecipe
from training.loop import load_trained

PIECE = play(bars_of(groove, 4), 120)
NETWORK = {"width": 8, "hidden": 8, "layers": 1}


def recipe(steps, **more):
    schedule = {"steps": steps, "batch_size": 2, "warmup_steps": 1, "learning_rate": 0.02}
    stage = {"schedule": schedule, "seconds": 4, "recorded_share": 0.7}
    studies = {"count": 3, "weight": 1}
    return BeatsRecipe(
        stages=[stage], network=NETWORK, studies=studies, validation_pieces=1, **more
    )


def test_a_small_network_learns_a_recording_and_is_exported_with_its_card(tmp_path):
    (tmp_path / "set").mkdir()
    soundfile.write(tmp_path / "set/a.wav", PIECE.recording.samples, PIECE.recording.sample_rate)
    (tmp_path / "set/a.json").write_text(json.dumps({"beats": PIECE.beats.tolist()}))
    source = {"path": "set", "credit": "Our own groove", "licence": "CC0"}
    model = tmp_path / "beats.onnx"
    train_beats(recipe(60, recordings=[source], held_out_recordings=0), tmp_path, tmp_path, model)
    assert "| Our own groove | CC0 |" in model.with_suffix(".md").read_text()

    features = network_features(note_table(PIECE.played.parts), None, 400)
    curve = bilstm_curves(features, model).beat
    on_beats = np.rint(PIECE.beats[:15] * 50).astype(int)
    assert curve[on_beats].mean() > 2 * curve[on_beats + 6].mean()

    network = load_trained(BeatNetwork(**NETWORK), tmp_path / "stage-1.pt").network
    pulses = network(torch.from_numpy(features)[None])[0]
    assert curve == pytest.approx(pulses[0, :, 0].sigmoid().tolist(), abs=1e-4)


def test_a_missing_set_is_named(tmp_path):
    with pytest.raises(MimtError, match="nowhere: no such file"):
        train_beats(recipe(1, music=[{"path": "nowhere"}]), tmp_path, tmp_path, tmp_path / "b.onnx")
