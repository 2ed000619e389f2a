import shutil
from pathlib import Path

import numpy as np
import pytest

from mimt.audio import load_recording
from mimt.setlist import Song
from mimt.setlist.features import SAMPLE_RATE, analyse
from mimt.setlist.finding import load_finder
from training.setlist.command import SetlistRecipe, fit_setlist
from training.setlist.rehearsals import figures

SOUNDFONT = Path("/usr/share/sounds/sf2/TimGM6mb.sf2")


@pytest.mark.skipif(
    not SOUNDFONT.exists() or not shutil.which("espeak-ng"), reason="needs TimGM6mb and espeak-ng"
)
def test_a_small_fit_tells_the_example_from_noise(examples, tmp_path):
    sources = {"soundfonts": [{"path": SOUNDFONT}], "midi": [{"path": "band.mid", "credit": "Us"}]}
    fit_setlist(SetlistRecipe(**sources, rendered=8, rehearsals=8), examples, tmp_path / "a.json")
    song = load_recording(examples / "band.ogg", end=10).resampled(SAMPLE_RATE)
    noise = np.random.default_rng(0).normal(0, 0.02, len(song)).astype("f")
    odds = load_finder(tmp_path / "a.json").log_odds(analyse(np.append(song, noise)).features)
    assert odds[:18].mean() > 0 > odds[22:].mean()
    assert "| Us |" in (tmp_path / "a.md").read_text()


def test_two_songs_found_as_one_are_kept_but_not_found():
    true = [Song(0, 20), Song(30, 50), Song(60, 100)]
    scores = figures([(true, [Song(0, 50), Song(63, 101)])])
    assert list(scores.values()) == pytest.approx([2 / 5, 0, 77 / 80])
