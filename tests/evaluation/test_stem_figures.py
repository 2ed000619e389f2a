import json
from pathlib import Path

import numpy as np
import pytest
import soundfile

from mimt.evaluation.figures.stems import paired, stem_figures

RATE = 16_000
VOCALS, BASS, HISS = np.random.default_rng(1).normal(0, 0.1, (3, 1, 2 * RATE)).astype("f")


def test_each_kind_of_error_shows_in_its_own_figure():
    found = {"vocals": VOCALS + BASS / 10, "bass": BASS / 2 + HISS / 20}
    figures = stem_figures({"vocals": VOCALS, "bass": BASS}, found, RATE)
    expected = {"sdr_vocals": 20, "sir_vocals": 20, "clip_sdr_vocals": 20}
    expected |= {"isr_bass": 6, "sar_bass": 20}
    assert {name: figures[name] for name in expected} == pytest.approx(expected, abs=0.4)
    assert min(figures["sar_vocals"], figures["sir_bass"], figures["isr_vocals"]) > 30


def test_a_stem_without_treble_does_not_upset_the_figures():
    dull = np.fft.irfft(np.fft.rfft(BASS)[:, :8000], BASS.size)  # nothing above 4 kHz
    bass = (dull * np.hanning(BASS.size)).astype("f")
    found = {"vocals": VOCALS, "bass": bass + HISS / 20}
    figures = stem_figures({"vocals": VOCALS, "bass": bass}, found, RATE)
    assert figures["sar_bass"] == pytest.approx(figures["sdr_bass"], abs=1)
    assert figures["isr_bass"] > 25


def test_stems_that_one_side_lacks_join_the_rest():
    def sums(truth, found):
        sides = ({name: np.array([value]) for name, value in s.items()} for s in (truth, found))
        return {name: (true[0], ours[0]) for name, (true, ours) in paired(*sides).items()}

    ours = {"vocals": 1, "piano": 2, "bass": 4, "other": 8}
    assert sums({"bass": 1, "other": 2, "vocals": 0}, ours) == {"bass": (1, 4), "other": (2, 10)}
    assert sums({"bass": 1, "guitar": 2, "reed": 4}, ours) == {"bass": (1, 4), "other": (6, 8)}
    two = sums({"vocals": 1, "bass": 2, "drums": 4}, {"vocals": 1, "accompaniment": 2})
    assert two == {"vocals": (1, 1), "accompaniment": (6, 2)}


def write(folder, **stems):
    Path(folder).mkdir(parents=True, exist_ok=True)
    for name, samples in stems.items():
        soundfile.write(f"{folder}/{name}.wav", samples[0], RATE, "FLOAT")


def test_musdbs_layout_is_scored_and_missing_stems_never_pay(cli):
    for song in ("one", "two"):
        write(f"musdb/test/{song}", mixture=VOCALS + BASS, vocals=VOCALS, bass=BASS)
    write("theirs/test/one", vocals=VOCALS + BASS / 10, bass=BASS)
    result = cli("evaluate", "musdb", "--estimates", "theirs", "--json")
    clips = json.loads(result.stdout)["sets"]["musdb"]["clips"]
    assert clips["test/one"]["sdr_vocals"] == pytest.approx(20, abs=0.3)
    assert clips["test/two"]["sdr_vocals"] == pytest.approx(0, abs=0.01)
    assert result.returncode == 1
    assert "no separated stems for test/two" in result.stderr


def test_a_clip_with_stems_beside_it_is_separated_and_each_stem_gets_a_table(cli):
    write("set", song=VOCALS + BASS)
    write("set/song.stems", vocals=VOCALS, bass=BASS)
    result = cli("evaluate", "set", "-o", "kept")
    headings = [line.split() for line in result.stdout.splitlines() if line.startswith("set")]
    columns = ["(dB)", "SDR", "SIR", "SAR", "ISR", "clip", "SDR"]
    assert headings == [["set:", stem, *columns] for stem in ("vocals", "bass")]
    assert Path("kept/song/drums.wav").exists()


def test_without_museval_only_the_clip_sdr_is_given(monkeypatch):
    monkeypatch.setattr("mimt.evaluation.figures.stems._museval", lambda: None)
    bass = np.random.default_rng(0).standard_normal((1, 16_000))
    figures = stem_figures({"bass": bass}, {"bass": 0.9 * bass}, 8000)
    assert list(figures.values()) == [pytest.approx(20, abs=0.01)]
