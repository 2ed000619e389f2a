import json

import numpy as np
import pytest

from mimt.music.chord_tones import QUALITIES
from training.harmony.composing import compose_song
from training.harmony.keys import fit_keys

RECIPE = """
pop909 = { path = "none" }
bands = { path = "none" }
rendering = { songs = 3, soundfonts = [] }
chords = { schedule = { steps = 1 } }
keys = { composed = 12 }
"""


@pytest.mark.parametrize("seed", range(6))
def test_the_band_plays_the_chords_that_the_song_is_labelled_with(seed):
    song = compose_song(40, np.random.default_rng(seed))
    notes = [note for part in song.played.parts[:2] for note in part.notes]
    is_tone = [
        (note.pitch - chord.root) % 12 in QUALITIES[chord.quality]
        for chord, _ in song.chords
        for note in notes
        if chord.onset - 0.05 < note.onset < chord.offset - 0.05
    ]
    assert np.mean(is_tone) > 0.95


def test_the_key_model_learns_that_the_third_tells_major_from_minor(tmp_path):
    (tmp_path / "recipe.toml").write_text(RECIPE)
    fit_keys(tmp_path / "recipe.toml", tmp_path, tmp_path, tmp_path / "keys.json")
    major, minor = np.array(json.loads((tmp_path / "keys.json").read_text())["weights"])[:, 0]
    assert major[4] > major[3] and minor[3] > minor[4]
