"""`mimt separate --without`."""

from pathlib import Path

import numpy as np
import pytest
import soundfile

from mimt.audio.encoding import write_sound
from mimt.evaluation.figures.stems import clip_sdr
from mimt.separation.stem_files import find_stem_files
from tests.synthesis import RATE, render, tune


@pytest.fixture
def drums(cli):
    """Write song.wav, of a bass and drums."""
    time = np.arange(2 * RATE) / RATE
    bass = 0.5 * render(tune((33, 36, 31), start=0.3), 2)
    strokes = np.random.default_rng(0).uniform(-0.4, 0.4, len(time)) * np.exp(-30 * (time % 0.4))
    soundfile.write("song.wav", bass + strokes, RATE)
    return strokes


def test_the_track_is_the_other_stems_and_does_not_count_as_one(cli, drums):
    assert cli("separate", "song.wav", "--without", "Vox, bass", "--format", "FLAC").returncode == 0
    (path,) = Path("out/song").glob("[!.]*")
    assert path.name == "backing-no-bass-no-vocals.flac"
    cli("separate", "song.wav")
    stems = find_stem_files(Path("out/song"))
    assert sum(map(len, stems.values())) == 5
    others = sum(soundfile.read(stems[stem][0])[0] for stem in ("piano", "drums", "other"))
    np.testing.assert_allclose(soundfile.read(path)[0], others, atol=1e-4)
    assert clip_sdr(drums, others) > clip_sdr(drums, soundfile.read("song.wav")[0]) + 3


def test_each_track_is_skipped_by_itself(cli, drums):
    said = [cli("separate", "song.wav", "--without", n).stdout for n in ("bass", "drums", "bass")]
    assert ["Skipped" in summary for summary in said] == [False, False, True]


def test_a_guitar_goes_with_the_other_stem_into_a_named_file(cli, drums):
    run = cli("separate", "song.wav", "--without", "guitar", "-o", "new/Jo's.mp3")
    assert "guitar has no stem of its own" in run.stderr and "Without other" in run.stdout
    assert [path.name for path in Path("new").iterdir()] == ["Jo's.mp3"]
    assert soundfile.info("new/Jo's.mp3").format == "MP3"


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--without bas", "'bas'"),
        ("--without ,", "name who"),
        ("--without bass --separator centre", "centre has no bass stem; it has vocals"),
        ("--without vocals,piano,drums,bass,sax", "nothing is left"),
        ("--without bass -o track.ogg", "use wav, flac, mp3"),
        ("--without bass -o track.mp3 --format wav", "name a folder"),
        ("--without bass -o song.wav", "would replace it"),
        ("--format mp3", "stems are always WAV"),
    ],
)
def test_a_wrong_request_gets_one_line_and_no_file(cli, drums, flags, message):
    run = cli("separate", "song.wav", "-q", *flags.split())
    assert (run.returncode, run.stderr.count("\n")) == (1, 1) and message in run.stderr
    assert [path.name for path in Path().iterdir()] == ["song.wav"]


@pytest.mark.parametrize("kind", ["wav", "flac", "mp3"])
@pytest.mark.parametrize(("rate", "channels"), [(8_000, 1), (44_100, 2), (96_000, 6), (48_000, 10)])
def test_any_sound_is_written_at_its_pitch_and_without_clipping(tmp_path, kind, rate, channels):
    tone = np.tile(1.5 * np.sin(2 * np.pi * 440 * np.arange(rate)[:, None] / rate), channels)
    write_sound(np.array_split(tone.astype(np.float32), 3), rate, tmp_path / f"a.{kind}")
    read, own_rate = soundfile.read(tmp_path / f"a.{kind}", always_2d=True)
    assert len(read) / own_rate == pytest.approx(1, abs=0.01)
    spectrum = np.abs(np.fft.rfft(read[:, 0], own_rate)) / (own_rate / 2)
    assert spectrum[440] == pytest.approx(1, abs=0.05) and spectrum[3 * 440] < 0.005
