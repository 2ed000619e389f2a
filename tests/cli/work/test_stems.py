"""`mimt separate`, and the stems in `mimt transcribe`."""

from pathlib import Path

import numpy as np
import pytest
import soundfile

import mimt
from mimt.evaluation.figures.stems import clip_sdr
from tests.synthesis import RATE, render, tune, write_duet

STEMS = ("vocals", "piano", "drums", "bass", "other")


def noise(seconds, rate, channels):
    return np.random.default_rng(0).uniform(-0.9, 0.9, (round(seconds * rate), channels))


def read_stems(folder, names=STEMS):
    read = [soundfile.read(Path(folder, f"{name}.wav"), always_2d=True) for name in names]
    return np.array([samples for samples, _ in read]), {rate for _, rate in read}


@pytest.mark.parametrize(("rate", "channels"), [(8_000, 1), (44_100, 2), (96_000, 2), (48_000, 6)])
def test_the_stems_have_the_inputs_form_and_add_up_to_it(cli, rate, channels):
    soundfile.write("take 1.flac", noise(1.01, rate, channels), rate)
    result = cli("separate", "take 1.flac", "-o", "parts")
    assert result.returncode == 0
    assert "bundled" in result.stdout
    stems, rates = read_stems("parts/take 1")
    assert rates == {rate}
    mix = soundfile.read("take 1.flac", always_2d=True)[0]
    np.testing.assert_allclose(stems.sum(axis=0), mix, atol=1e-5)


def test_a_passage_after_ten_minutes_is_separated(cli):
    mix = noise(602, 1_000, 1)
    soundfile.write("long.wav", mix, 1_000, "FLOAT")
    assert cli("separate", "long.wav", "--start", "10:01").returncode == 0
    np.testing.assert_allclose(read_stems("out/long")[0].sum(axis=0), mix[601_000:], atol=1e-5)


def test_silence_gives_silent_stems(cli):
    soundfile.write("rest.wav", np.zeros(RATE), RATE)
    assert cli("separate", "rest.wav").returncode == 0
    assert not read_stems("out/rest")[0].any()


def test_the_bundled_separator_tells_a_bass_from_drums_at_any_level(cli):
    time = np.arange(4 * RATE) / RATE
    bass = render(tune((33, 33, 36, 38, 31, 33), start=0.3), 4)
    strokes = noise(4, RATE, 1)[:, 0] * np.exp(-30 * (time % 0.4))
    drums = strokes * bass.std() / strokes.std()
    for name, gain in (("loud", 1), ("faint", 1e-3)):
        soundfile.write(f"{name}.wav", gain * (bass + drums), RATE, "FLOAT")
    assert cli("separate", "loud.wav", "faint.wav").returncode == 0
    loud, faint = (read_stems(f"out/{name}")[0][..., 0] for name in ("loud", "faint"))
    assert clip_sdr(drums, loud[STEMS.index("drums")]) > 8
    assert loud[STEMS.index("vocals")].std() < 0.1 * bass.std()
    assert clip_sdr(loud, faint * 1e3) > 40


def test_bad_inputs_get_a_line_each_and_cost_no_earlier_stems(cli):
    stereo = noise(1, RATE, 2)
    for name in ("good", "mono", "twice"):
        soundfile.write(f"{name}.wav", stereo, RATE)
    assert cli("separate", "twice.wav", "good.wav").returncode == 0
    before = {path: path.read_bytes() for path in Path("out/twice").iterdir()}
    soundfile.write("mono.wav", stereo[:, 0], RATE)
    soundfile.write("twice.wav", stereo[:, [0, 0]], RATE)
    write_duet(Path("duet.mid"))
    inputs = "mono.wav", "twice.wav", "duet.mid", "absent.wav", "good.wav"
    result = cli("separate", *inputs, "--separator", "Center", "--quiet")
    causes = "stereo only", "are the same", "MIDI", "cannot read", "separator: piano.wav, "
    assert result.returncode == 1
    assert all(map(str.__contains__, result.stderr.splitlines(), causes))
    assert {path: path.read_bytes() for path in Path("out/twice").iterdir()} == before
    assert sorted(path.name for path in Path("out").iterdir()) == ["good", "twice"]
    assert Path("out/good/accompaniment.wav").exists()


def test_a_stem_never_replaces_the_input(cli):
    Path("drums").mkdir()
    soundfile.write("drums/drums.wav", noise(1, RATE, 1), RATE)
    assert "would replace it" in cli("separate", "drums/drums.wav", "-o", ".").stderr
    assert [path.name for path in Path("drums").iterdir()] == ["drums.wav"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("separate", "--separator", "demucs"), "'demucs' is not a separator; use auto, "),
        (("separate", "--separator", "none"), "other than none"),
        (("separate", "--separator", "song.wav"), "not an ONNX model"),
        (("transcribe", "--stems", "nowhere"), "nowhere: no such folder of stems"),
        (("transcribe", "--stems", "."), "no stems in it"),
        (("transcribe", "--save-stems", "--separator", "none"), "no stems to save"),
    ],
)
def test_a_wrong_choice_gets_one_line(cli, arguments, message):
    soundfile.write("song.wav", noise(1, RATE, 1), RATE)
    result = cli(*arguments, "song.wav", "--quiet")
    assert (result.returncode, result.stderr.count("\n")) == (1, 1)
    assert message in result.stderr


def test_saved_stems_lie_beside_the_scores_and_the_summary_names_the_separator(cli):
    soundfile.write("song.wav", render(tune(), 4), RATE)
    result = cli("transcribe", "song.wav", "--save-stems", "--formats", "json")
    assert "Stems   bundled" in result.stdout
    assert "vocals.wav" in result.stdout
    assert mimt.load("out/song/transcription.json").separator == "bundled"
    assert read_stems("out/song")[0].shape == (5, 4 * RATE, 1)


def test_the_detector_reads_the_bundled_separators_stems_by_default(examples):
    plain, asked, without = (
        mimt.transcribe(examples / "band.ogg", end=6, separator=name)
        for name in ("auto", "bundled", "none")
    )
    assert (plain.separator, without.separator) == ("bundled", None)
    assert asked.parts == plain.parts != without.parts
    assert [part.name for part in without.parts] == [part.name for part in plain.parts]


def test_own_stems_name_the_parts_and_their_leakage_adds_none(tmp_path):
    played = {"guitar": (64, 67, 71, 72, 69, 65), "bass": (36, 43, 38, 41, 33, 40)}
    guitar = render(tune(played["guitar"], start=2.5), 7)
    bass = render(tune(played["bass"], start=2.75), 7)
    tracks = {"Gtr.WAV": guitar + bass / 8, "BASS.flac": bass + guitar / 8, "Vox.wav": guitar / 20}
    for name, samples in tracks.items():
        soundfile.write(tmp_path / name, samples / 2, RATE)
    result = mimt.transcribe(guitar + bass, RATE, stems=tmp_path, start=2)
    assert {part.name: tuple(n.pitch for n in part.notes) for part in result.parts} == played
    assert result.parts[0].notes[0].onset == pytest.approx(2.5, abs=0.03)
    assert (result.separator, result.warnings) == ("own stems", ())
    shorter = mimt.transcribe((guitar + bass)[: 5 * RATE], RATE, stems=tmp_path)
    assert "the stems last 7 s, and the mix 5 s" in shorter.warnings[0]
