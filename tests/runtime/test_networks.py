import os
import subprocess
import sys

import numpy as np
import onnxruntime
import pytest
from onnx import TensorProto, helper
from scipy.io import wavfile

import mimt
from mimt.errors import MimtError
from mimt.harmony.deep_chroma import chroma_session
from mimt.rhythm.witnesses.madmom_curves import madmom_session
from mimt.runtime import networks
from mimt.runtime.bundled import MODELS
from mimt.runtime.networks import open_converted, open_model
from tests.synthesis import RATE, render, tune

CUDA, CPU = "CUDAExecutionProvider", "CPUExecutionProvider"
SONG = render(tune((60, 64, 67, 72)), 3)


def graph(operator="Neg"):
    x, y = (helper.make_tensor_value_info(name, TensorProto.FLOAT, [1]) for name in "xy")
    body = helper.make_graph([helper.make_node(operator, ["x"], ["y"])], "test", [x], [y])
    model = helper.make_model(body, opset_imports=[helper.make_opsetid("", 17)], ir_version=8)
    helper.set_model_props(model, {"kind": "test", "format": "1"})
    return model.SerializeToString()


def answer(session):
    return session.run(None, {"x": np.float32([3])})[0].item()


def forget_sessions():
    networks._kept_session.cache_clear()
    madmom_session.cache_clear()
    chroma_session.cache_clear()


@pytest.fixture
def opened(monkeypatch):
    """Stand in for the GPU build of ONNX Runtime, and list the providers of each session."""
    asked = []

    class Session(onnxruntime.InferenceSession):
        def __init__(self, model, options, providers, **settings):
            asked.append(tuple(providers))
            self.wanted = providers
            super().__init__(model, options, [CPU], **settings)

        def get_providers(self):
            return self.wanted

    monkeypatch.setattr(onnxruntime, "InferenceSession", Session)
    monkeypatch.setattr(onnxruntime, "get_available_providers", lambda: [CUDA, CPU])
    monkeypatch.setattr(onnxruntime, "preload_dlls", lambda: None, raising=False)
    forget_sessions()
    yield asked
    forget_sessions()


def test_the_device_reaches_every_network_and_each_is_opened_once(opened, cli):
    wavfile.write("song.wav", RATE, SONG)
    methods = ("--detector", MODELS / "detector.onnx", "--save-stems", "--formats", "midi")
    assert cli("transcribe", "song.wav", "--device", "CUDA", *methods).returncode == 0
    # The separator, the detector, madmom's two, the BiLSTM and the band's witness; then the chords.
    assert opened == [*6 * [(CUDA, CPU)], (CPU,)]


@pytest.mark.parametrize("detector", ["envelope-mlp", "zscore"])
def test_the_papers_networks_take_the_device_too(opened, detector):
    mimt.transcribe(SONG, RATE, detector=detector, separator="none", device="cuda")
    assert opened == [*5 * [(CUDA, CPU)], (CPU,)]


@pytest.mark.parametrize("command", ["transcribe", "separate"])
def test_a_missing_device_gets_one_line_however_many_songs_wait(cli, monkeypatch, command):
    monkeypatch.setattr(onnxruntime, "get_available_providers", lambda: [CPU])
    for name in ("a.wav", "b.wav"):
        wavfile.write(name, RATE, SONG)
    done = cli(command, "a.wav", "b.wav", "--device", "cuda")
    assert done.returncode == 1
    (line,) = (done.stdout + done.stderr).splitlines()
    assert "onnxruntime-gpu" in line


def test_a_silent_fall_back_to_the_cpu_is_an_error(opened, monkeypatch):
    monkeypatch.setattr(onnxruntime.InferenceSession, "get_providers", lambda _: [CPU])
    with pytest.raises(MimtError, match="the device cuda does not start"):
        mimt.transcribe(SONG, RATE, device="cuda")


def test_transcribing_leaves_no_telemetry_and_loads_no_slow_library(tmp_path):
    wavfile.write(tmp_path / "song.wav", RATE, render(tune(2 * (60, 64, 67, 72)), 5))
    (tmp_path / "cache").mkdir()
    madmom_session.__wrapped__("cpu")  # converted once, as after a first run
    chroma_session.__wrapped__("cpu")
    (tmp_path / "cache" / "mimt").symlink_to(networks.user_cache_path("mimt"))
    environment = os.environ | {"XDG_CACHE_HOME": str(tmp_path / "cache")}
    del environment["ORT_DISABLE_TELEMETRY"]
    job = ["transcribe", tmp_path / "song.wav", "-o", tmp_path, "--formats", "midi"]
    command = [sys.executable, "-X", "importtime", "-m", "mimt", *job]
    log = subprocess.run(command, env=environment, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in log.stderr.splitlines()}
    assert "onnxruntime" in imported
    assert not imported & {"madmom", "statsmodels", "matplotlib", "torch"}
    assert [path.name for path in (tmp_path / "cache").iterdir()] == ["mimt"]


def test_a_bad_model_is_not_blamed_on_the_device(opened, tmp_path):
    (tmp_path / "a.onnx").write_bytes(graph()[:20])
    with pytest.raises(MimtError, match=r"a\.onnx: not an ONNX model"):
        open_model(tmp_path / "a.onnx", "test", 1, "cuda")


def test_a_model_that_is_written_again_is_read_again(tmp_path):
    for operator, expected in (("Neg", -3), ("Abs", 3)):
        (tmp_path / "a.onnx").write_bytes(graph(operator))
        assert answer(open_model(tmp_path / "a.onnx", "test", 1)) == expected


def test_a_graph_is_converted_once_and_again_if_its_cache_is_damaged(monkeypatch, tmp_path):
    monkeypatch.setattr(networks, "user_cache_path", lambda _: tmp_path)
    assert answer(open_converted("a.onnx", graph)) == -3
    assert answer(open_converted("a.onnx", lambda: graph("Abs"))) == -3
    (tmp_path / "a.onnx").write_bytes(graph()[:20])
    assert answer(open_converted("a.onnx", lambda: graph("Abs"))) == 3
    assert (tmp_path / "a.onnx").read_bytes() == graph("Abs")


def test_a_cache_that_cannot_be_written_is_done_without(monkeypatch, tmp_path):
    (tmp_path / "file").write_text("in the way")
    monkeypatch.setattr(networks, "user_cache_path", lambda name: tmp_path / "file" / name)
    assert answer(open_converted("a.onnx", graph)) == -3
