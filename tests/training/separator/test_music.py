import numpy as np
import pytest
import soundfile

from mimt.errors import MimtError
from mimt.separation.bands import STEMS
from mimt.separation.choosing import BUNDLED_MODEL
from training.data.sounds import Waveform
from training.detector.recipe import Music
from training.separator.examples import draw_example
from training.separator.music import music_takes
from training.separator.recipe import Shape


@pytest.fixture
def album(tmp_path):
    """A tone with vibrato, which a separator takes for a voice, over strokes of noise."""
    time = np.arange(13 * 44_100) / 44_100
    phase = 2 * np.pi * 330 * time + 3 * np.sin(2 * np.pi * 5.5 * time)
    tone = sum(0.1 / harmonic * np.sin(harmonic * phase) for harmonic in range(1, 8))
    strokes = np.random.default_rng(0).normal(0, 0.05, len(time)) * np.exp(-30 * (time % 0.5))
    (tmp_path / "album").mkdir()
    soundfile.write(tmp_path / "album" / "one.flac", tone + strokes, 44_100)
    return tone + strokes


def test_an_instrumentals_stems_have_all_of_its_sound_and_no_voice(album, tmp_path):
    source = Music(path="album", is_instrumental=True)
    (take,) = music_takes(source, tmp_path, tmp_path / "prepared", BUNDLED_MODEL)
    assert "vocals" not in take
    whole = sum(sound.audio / sound.level for sound in take.values())
    assert whole.std() == pytest.approx(album.std(), rel=0.03)


def test_music_is_heard_under_another_takes_singer(album, tmp_path):
    source = Music(path="album", is_instrumental=True)
    music = music_takes(source, tmp_path, tmp_path / "prepared", BUNDLED_MODEL)
    singer = {"vocals": Waveform("alto", "vocals", np.sin(np.arange(20_000, dtype="f") / 7))}
    drawn = (
        draw_example([[singer]], music, Shape(frames=16), np.random.default_rng(n))
        for n in range(30)
    )
    heard = [{s for s, own in zip(STEMS, each["own"], strict=True) if own.any()} for each in drawn]
    assert {"vocals"} in heard
    assert any({"vocals", "other", "drums"} <= stems for stems in heard)


def test_music_without_a_teacher_is_refused(album, tmp_path):
    with pytest.raises(MimtError, match=r"album: .*give one with --init"):
        music_takes(Music(path="album"), tmp_path, tmp_path / "prepared", None)
