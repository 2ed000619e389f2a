"""Every command of `python -m training`, with the release's recipes and models."""

import runpy
import sys
from pathlib import Path

import pytest

from tests.released.reading import read_json
from tests.released.sounds import write_training_data

pytest.importorskip("torch")
pytestmark = pytest.mark.filterwarnings("ignore")
SHIPPED = sorted(path.stem for path in Path(__file__).parent.glob("files/recipes/shipped/*.toml"))


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    return write_training_data(tmp_path_factory.mktemp("data"))


@pytest.fixture
def training(files, monkeypatch, capsys):
    """Run a command, and return its exit status or its last words, and what it printed."""

    def run(line, *more):
        monkeypatch.setattr(sys, "argv", ["training", *line.split(), *map(str, more)])
        with pytest.raises(SystemExit) as stop:
            runpy.run_module("training", run_name="__main__")
        return stop.value.code, "".join(capsys.readouterr())

    return run


def shortened(name):
    path = Path(f"recipes/tiny/{name}.toml")
    path.write_text(path.read_text().replace("steps = 220", "steps = 2").replace("= 40", "= 2"))
    return path


@pytest.mark.parametrize("recipe", SHIPPED)
def test_a_shipped_recipe_is_read_as_far_as_its_missing_data(training, recipe):
    command = recipe if recipe == "envelope-mlp" else recipe.partition("-")[0]
    path = Path(f"recipes/shipped/{recipe}.toml")
    path.write_text(path.read_text().replace('"/usr/', '"usr/'))
    status, printed = training(f"{command} --data nowhere --config", path)
    assert status and "nowhere" in f"{status}{printed}" and path.name not in f"{status}{printed}"


def test_a_users_detector_is_trained_further_and_exported(training, data):
    flags = "--config", shortened("detector"), "--data", data, "--work", "work"
    status, printed = training("prepare", *flags)
    assert status == 0 and "39 sounds" in printed
    assert training("detector --init models/detector.onnx", *flags)[0] == 0
    assert "222 steps" in Path("work/detector.md").read_text()
    assert training("export --init models/detector.onnx -o mine.onnx", *flags)[0] == 0
    assert Path("mine.onnx").read_bytes() == Path("work/detector.onnx").read_bytes()


@pytest.mark.parametrize("command", ["separator", "beats"])
def test_a_command_writes_its_model_and_card(training, data, command):
    assert training(command, "--config", shortened(command), "--data", data)[0] == 0
    assert all(Path(f"runs/{command}/{command}.{x}").stat().st_size for x in ("onnx", "md"))


def test_dictionary_writes_a_calibration(training, data):
    line = "dictionary --config recipes/tiny/dictionary.toml --output mine.json --data"
    assert training(line, data)[0] == 0
    assert len(read_json("mine.json")["keys"]["60"]) == 1280
