import json

import numpy as np
import pytest
import soundfile
import torch

from mimt import MimtError
from mimt.music.transcription import CrossCheck, Reading, Transcription
from mimt.rhythm.features.note_table import note_table
from mimt.rhythm.witnesses.bilstm import bilstm_curves, network_features
from tests.rhythm.pieces import bars_of, groove, play
from training.beats.agreed import agreement
from training.beats.command import train_beats
from training.beats.library import Library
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


def test_a_network_goes_on_from_another_with_mixes_that_have_no_labels(tmp_path, examples):
    (tmp_path / "mixes").mkdir()
    (tmp_path / "mixes/band.ogg").symlink_to(examples / "band.ogg")
    soundfile.write(tmp_path / "mixes/silence.wav", np.zeros(16 * 8000), 8000)
    first, second = tmp_path / "first.onnx", tmp_path / "second.onnx"
    train_beats(recipe(2), tmp_path, tmp_path / "first", first)
    schedule = {"steps": 1, "batch_size": 2, "learning_rate": 1e-6, "seed": 9}
    later = recipe(1).model_dump() | {
        "stages": [{"schedule": schedule, "seconds": 4, "agreed_share": 1}],
        "mixes": [{"path": "mixes", "seconds": 14, "credit": "Our example", "licence": "MIT"}],
    }
    later = BeatsRecipe(**later)
    train_beats(later, tmp_path, tmp_path / "second", second, init=first)

    (clip,) = Library(later, tmp_path, tmp_path / "second").agreed
    assert 60 / np.diff(clip.beats).mean() == pytest.approx(108, abs=1)  # as it was composed
    assert "| Our example | MIT |" in second.with_suffix(".md").read_text()
    before, after = (
        load_trained(BeatNetwork(**NETWORK), tmp_path / run / "stage-1.pt").network.embed.weight
        for run in ("first", "second")
    )
    assert torch.allclose(before, after, atol=1e-4)


@pytest.mark.parametrize(
    ("band", "confidence", "expected"),
    [
        ((120, "4/4", 2.0), 0.9, (True, True)),
        ((120, "4/4", 2.0), 0.3, (False, False)),
        ((120, "4/4", 1.0), 0.9, (True, False)),
        ((120, "3/4", 0.0), 0.9, (True, False)),
        ((120, "4/4", 0.25), 0.9, (False, False)),
        ((60, "4/4", 0.0), 0.9, (False, False)),
    ],
)
def test_only_what_both_networks_find_becomes_a_label(band, confidence, expected):
    witnesses = Reading("bilstm", 120, "4/4", 0.0, 1), Reading("band", *band, 1)
    beats = tuple(np.arange(16) / 2)
    found = Transcription(
        parts=(),
        beats=beats,
        downbeats=beats[::4],
        tempo=120,
        meter="4/4",
        cross_check=CrossCheck(witnesses, confidence),
    )
    assert agreement(found) == expected
