from pathlib import Path

import numpy as np
import onnxruntime
import pytest
from sklearn.neural_network import MLPClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from typer.testing import CliRunner

from mimt.audio.recording import Recording
from mimt.notes import detect_parts
from tests.synthesis import RATE, render, tune
from training.__main__ import app
from training.papers.perceptron import export_perceptrons


@pytest.mark.filterwarnings("ignore:Stochastic Optimizer")
@pytest.mark.parametrize("classes", [2, 4])
def test_an_exported_perceptron_gives_scikit_learns_chances(tmp_path, classes):
    features = np.random.default_rng(0).normal(3, 5, (60, 6)).astype(np.float32)
    mlp = make_pipeline(StandardScaler(), MLPClassifier((8, 4), max_iter=5, random_state=0))
    mlp.fit(features, np.arange(60) % classes)
    export_perceptrons({"head": mlp}, tmp_path / "a.onnx", "timbre", 1)
    (chances,) = onnxruntime.InferenceSession(tmp_path / "a.onnx").run(None, {"features": features})
    assert chances == pytest.approx(mlp.predict_proba(features)[:, -chances.shape[1] :], abs=1e-5)


def trained(command, nsynth, folder, classes):
    patterns = "".join(f'{name} = ["{pattern}"]\n' for name, pattern in classes.items())
    (folder / "a.toml").write_text(f'[classes]\n{patterns}[[sources.nsynth]]\npath = "."')
    places = "--data", nsynth, "--work", folder, "-o", folder / "model"
    arguments = [command, "--config", folder / "a.toml", *places]
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False).stdout


def pitches_heard(model):
    (part,) = detect_parts(Recording(render(tune((60, 64, 72)), 3), RATE), detector=str(model))
    return {note.pitch for note in part.notes}


@pytest.fixture
def eight_keyboards(nsynth, tmp_path):
    (tmp_path / "set").mkdir()
    for number in range(8):
        for path in Path(nsynth, "audio").glob(f"*_00{number % 3}-*"):
            name = f"keyboard_acoustic_00{number}-{path.name.partition('-')[2]}"
            (tmp_path / "set" / name).write_bytes(path.read_bytes())
    return tmp_path / "set"


def test_one_command_trains_the_envelope_mlp_and_compares_eight_classifiers(
    eight_keyboards, tmp_path
):
    classes = {"vocals": "*0", "piano": "*1", "bass": "*2", "other": "*"}
    lines = trained("envelope-mlp", eight_keyboards, tmp_path, classes).splitlines()
    rows = [line.strip("| ").split(" | ") for line in lines[2:10]]
    assert rows[0][:2] == ["MLP", "65.0"] and rows[-1][0] == "k-nearest neighbours"
    assert float(rows[0][2]) > 70 and float(rows[0][-1]) > 70
    assert pitches_heard(tmp_path / "model") & {60, 64, 72}


def test_an_envelope_mlp_trained_on_mixes_hears_a_tune_without_its_overtones():
    (part,) = detect_parts(Recording(render(tune((60, 64, 67)), 3), RATE), detector="envelope-mlp")
    assert [note.pitch for note in part.notes] == [60, 64, 67]


@pytest.mark.filterwarnings("ignore")  # so few instruments leave folds without a class
def test_a_trained_timbre_model_serves_the_zscore_detector(eight_keyboards, tmp_path, monkeypatch):
    monkeypatch.setattr("training.papers.timbre._NOTES_PER_CLASS", 20)
    classes = {"piano": "*[04]", "violin": "*[15]", "guitar": "*[26]", "flute": "*"}
    trained("timbre", eight_keyboards, tmp_path, classes)
    assert pitches_heard(tmp_path / "model") == {60, 64, 72}


def test_a_dictionary_is_made_from_samples(nsynth, tmp_path):
    trained("dictionary", nsynth, tmp_path, {"piano": "*000"})
    assert pitches_heard(tmp_path / "model") == {60, 64, 72}
