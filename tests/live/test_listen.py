"""`mimt listen`, through standard input and a stand-in for the sound card."""

import signal
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import soundfile

import mimt
from mimt.cli.work.listen import level_meter
from mimt.live.recorder import recording
from mimt.live.sources import Source
from tests.synthesis import RATE, render, tune

PITCHES = [60, 64, 67, 72]
PCM = (render(tune(PITCHES), 3.5) * 32_767).astype("<i2")


def listening(folder):
    """Start the command, play to it, and return once it has shown every note."""
    command = [sys.executable, "-m", "mimt", "listen", "--rate", str(RATE), "--formats", "midi"]
    process = subprocess.Popen(
        [*command, "-o", folder],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        cwd=Path(mimt.__file__).parents[1],
        # A test run in the background inherits an ignored Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    process.stdin.write(PCM.tobytes())
    process.stdin.flush()
    shown = [process.stdout.readline().split()[-1].decode() for _ in PITCHES]
    assert shown == ["C4", "E4", "G4", "C5"]
    return process


def written_pitches(folder):
    (path,) = folder.glob("take-*/transcription.json")
    assert path.with_name("score.mid").exists()
    return [note.pitch for part in mimt.load(path).parts for note in part.notes]


def test_ctrl_c_writes_the_scores_of_what_was_shown(tmp_path):
    with listening(tmp_path) as process:
        process.send_signal(signal.SIGINT)
        assert process.wait() == 0
    assert written_pitches(tmp_path) == PITCHES


def test_a_crash_leaves_a_whole_recording(tmp_path):
    with listening(tmp_path) as process:
        process.kill()
    samples, rate = soundfile.read(next(tmp_path.glob("*.wav")), dtype="int16")
    assert (
        rate == RATE and len(samples) > 2.4 * RATE and np.array_equal(samples, PCM[: len(samples)])
    )


def test_frames_broken_across_reads_are_put_together(tmp_path):
    pieces = iter([b"\1", b"\0\2\0\3", b"\0\4\0\5", b""])
    with recording(Source(8000, 2, pieces.__next__), tmp_path / "a.wav") as blocks:
        assert np.concatenate(list(blocks)).tolist() == [[1, 2], [3, 4]]
    assert soundfile.read(tmp_path / "a.wav", dtype="int16")[0].tolist() == [[1, 2], [3, 4]]


@pytest.fixture
def sound_card(monkeypatch):
    """One microphone, which is unplugged when the tune is over."""
    devices = [{"name": "Desk mic", "max_input_channels": 1, "default_samplerate": RATE}]
    blocks = iter(np.array_split(PCM, 70))

    def query_devices(device=None, kind=None):
        if device not in (None, 0, "Desk"):
            raise ValueError(f"No input device matching {device!r}")
        return devices[0] if kind else devices

    def read(frames):
        if (block := next(blocks, None)) is None:
            raise ConnectionError("Device unavailable")
        return block.tobytes(), False

    stream = SimpleNamespace(start=lambda: None, close=lambda: None, read=read)
    card = SimpleNamespace(
        query_devices=query_devices,
        RawInputStream=lambda *_, **__: stream,
        PortAudioError=ConnectionError,
    )
    monkeypatch.setitem(sys.modules, "sounddevice", card)
    return devices


def test_an_unplugged_microphone_still_gives_its_scores(cli, sound_card):
    run = cli("listen", "--device", "Desk", "--formats", "midi")
    assert run.returncode == 1 and "the microphone stopped" in run.stderr and "G4" in run.stdout
    assert written_pitches(Path("out")) == PITCHES


def test_a_wrong_or_missing_device_is_explained(cli, sound_card):
    assert "The inputs are: 0 Desk mic" in cli("listen", "--device", "Stage").stderr
    sound_card.clear()
    assert "no microphone was found" in cli("listen", "--device", "0").stderr
    assert not Path("out").exists()


def test_without_portaudio_the_message_says_what_to_install(cli, monkeypatch, tmp_path):
    (tmp_path / "sounddevice.py").write_text("raise OSError('PortAudio library not found')")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "sounddevice", raising=False)
    run = cli("listen", "--device", "0")
    assert run.returncode == 1 and "libportaudio2" in run.stderr


def test_the_meter_shows_level_and_clipping():
    assert level_meter(np.array([[1036]], np.int16)) == f"[{'#' * 15}{' ' * 15}] -30 dB"
    assert level_meter(np.array([[-32_768]], np.int16)).endswith("too loud")
