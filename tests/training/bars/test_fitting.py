import json

import numpy as np
import pytest

from mimt.rhythm.features.note_table import note_table
from mimt.rhythm.witnesses.band import band_opinion
from tests.rhythm.pieces import bars_of, groove, play, waltz
from training.bars.command import train_bars
from training.bars.evidence import fit_evidence

RECIPE = """
validation_pieces = 2
stages = [{ schedule = { steps = 1 } }]
studies = { count = 3, weight = 1 }
cross_check = { rendered = 0, played = 5 }
bars = { width = 8, performances = 4, schedule = { steps = 20, batch_size = 2, warmup_steps = 1 } }
"""


@pytest.fixture
def config(tmp_path):
    (tmp_path / "recipe.toml").write_text(RECIPE)
    return tmp_path / "recipe.toml"


def test_a_trained_band_witness_runs_on_any_number_of_beats(config, tmp_path):
    train_bars(config, tmp_path, tmp_path, tmp_path / "bars.onnx")
    piece = play(bars_of(groove, 20), 120)
    opinion = band_opinion(note_table(piece.played.parts), piece.beats, tmp_path / "bars.onnx")
    assert len(opinion.downbeat) == 80 and opinion.downbeat.mean() < 0.5  # most beats start no bar
    assert "Right level or wrong" in (tmp_path / "bars.md").read_text()


def test_the_cross_check_is_fitted_to_the_same_numbers_each_time(config, tmp_path):
    for name in ("one.json", "two.json"):
        fit_evidence(config, tmp_path, tmp_path, tmp_path / name)
    one, two = (json.loads((tmp_path / name).read_text()) for name in ("one.json", "two.json"))
    assert one == two and (one["kind"], one["format"]) == ("evidence", 1)
    assert one["weights"]["notes"]["band: bars"] != 4 and len(one["calibration"]["notes"]) == 4


def test_the_shipped_band_witness_knows_the_bar_lines_and_a_doubled_beat():
    piece = play(bars_of(waltz, 16), 110)
    notes = note_table(piece.played.parts)
    true = band_opinion(notes, piece.beats)
    doubled = band_opinion(notes, np.interp(np.arange(95) / 2, range(48), piece.beats))
    assert np.flatnonzero(true.downbeat > 0.5).tolist() == list(range(0, 48, 3))
    assert true.level.mean() > 0.5 > doubled.level.mean()
