import numpy as np
import pytest

from mimt.expression.sound.classifiers import log_odds
from mimt.midi_input import read_midi
from training.marks.fitting import fit
from training.marks.performing import write_midi
from training.marks.pieces import compose
from training.marks.recipe import MarksRecipe


def test_a_fitted_network_takes_features_on_their_own_scale():
    rng = np.random.default_rng(0)
    rows = [rng.normal((40, -3), (10, 0.1), (60, 2)) for _ in range(10)]
    recipe = MarksRecipe(
        soundfonts=(), pieces=1, hidden=4, decay=0.1, precision=0.9, least_log_odds=0
    )
    network, precision, recall = fit([(x, x[:, 0] > 45) for x in rows], recipe)
    answers = log_odds(network, np.array([(30, -3), (60, -3)])) >= network["threshold"]
    assert answers.tolist() == [False, True]
    assert min(precision, recall) >= 0.9


def test_a_composed_piece_is_played_at_its_true_times(tmp_path):
    piece = compose("phrasing", 0)
    write_midi(piece, tmp_path / "piece.mid", by_wheel=False)
    played, true = (
        each.parts[0].notes for each in (read_midi(tmp_path / "piece.mid"), piece.truth)
    )
    assert [note.onset for note in played] == pytest.approx(
        [note.onset for note in true], abs=0.002
    )
