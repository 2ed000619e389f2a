import json
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mimt.audio.recording import Recording
from mimt.errors import MimtError
from mimt.notes import detect_parts
from mimt.notes.papers.calibration import calibrate
from mimt.notes.papers.key_spectra import BINS, load_key_spectra
from tests.synthesis import RATE, render, tune, wave_bytes


def record_keys(keys):
    Path("keys.wav").write_bytes(wave_bytes(render(tune(keys, step=0.7), 1 + 0.7 * len(keys))))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_calibrated_piano_is_heard_in_both_hands(cli, encoding):
    record_keys(range(45, 80))
    run = cli("calibrate", "keys.wav", "-o", "my-piano")
    assert (run.returncode, run.stderr) == (0, "") and "35 keys, A2 to G5" in run.stdout
    Path("my-piano").write_text(Path("my-piano").read_text(), encoding)

    played = tune((76, 74, 72, 71, 72, 72, 77, 79), step=0.4)
    played += tune((48, 45, 53, 55), step=0.8) + tune((55, 52, 57, 62), step=0.8)
    (part,) = detect_parts(Recording(render(played, 4.5), RATE), detector="my-piano")
    assert {(round(n.onset, 1), n.pitch) for n in part.notes} == {
        (round(n.onset, 1), n.pitch) for n in played
    }


def test_keys_that_were_skipped_or_struck_twice_are_named(cli):
    record_keys([*range(50, 61), *range(62, 70), *range(69, 76)])
    run = cli("calibrate", "keys.wav", "-o", "my-piano")
    missed, repeated = run.stderr.splitlines()
    assert "not heard" in missed and missed.endswith(": C#4")
    assert "twice" in repeated and repeated.endswith(": A4")
    assert list(load_key_spectra(Path("my-piano"))) == list(range(50, 76))


def test_a_key_that_swells_as_it_dies_is_not_struck_twice():
    keys = tune(range(72, 86), step=2)
    samples, time = render(keys, 29), np.arange(RATE // 5) / RATE
    swell = 0.3 * np.hanning(len(time)) * np.sin(2 * np.pi * 698.5 * time)  # F5, the sixth key
    samples[int((keys[5].onset + 1.2) * RATE) :][: len(swell)] += swell
    found = calibrate(Recording(samples, RATE), 440)
    assert (found.missed, found.repeated, list(found.keys)) == ([], [], list(range(72, 86)))


def test_a_recording_of_something_else_is_refused(cli):
    record_keys(range(80, 60, -1))
    run = cli("calibrate", "keys.wav", "-o", "my-piano")
    assert run.returncode == 1 and "keys.wav: only" in run.stderr and not Path("my-piano").exists()


def test_the_recording_is_not_overwritten_by_its_calibration(cli):
    record_keys(range(60, 73))
    before = Path("keys.wav").read_bytes()
    assert cli("calibrate", "keys.wav", "-o", "keys.wav").returncode == 1
    assert Path("keys.wav").read_bytes() == before


JUNK = st.sampled_from([None, 1, 2, "60", [], [1] * BINS, [0] * BINS, [-1] * BINS, [1, 2]])
KEYS = st.dictionaries(st.sampled_from(["60", "0", "x"]), JUNK)


@given(st.fixed_dictionaries({}, optional={"format": JUNK, "keys": KEYS | JUNK, "more": JUNK}))
def test_any_json_is_a_whole_calibration_or_is_refused(tmp_path, content):
    (tmp_path / "piano").write_text(json.dumps(content))
    with suppress(MimtError):
        keys = load_key_spectra(tmp_path / "piano")
        assert list(keys) == [60] and keys[60].shape == (BINS,) and keys[60].min() > 0
