import numpy as np

from mimt.rhythm.decoding.bar_lines import flexible_lines
from mimt.rhythm.decoding.returns import with_returns
from mimt.rhythm.features.beat_table import BeatTable
from mimt.rhythm.features.note_table import note_table
from tests.rhythm.pieces import play


def test_an_odd_bar_goes_where_the_other_returns_put_it():
    tune = np.random.default_rng(0).integers(48, 72, 66).tolist()
    piece = play([(66, [("piano", beat, 1, p, 80) for beat, p in enumerate(tune)])] * 3, 120)
    lines = np.r_[0:40:4, 40, 42:66:4]
    gains = np.tile(np.where(np.isin(np.arange(66), lines), 3.0, -3.0), 3)
    # In the first return, the witnesses take the short bar to come four bars sooner.
    gains[24:42] = np.where(np.isin(np.arange(24, 42), [24, 26, 30, 34, 38]), 1, -1)

    def first_lines(gains):
        return flexible_lines(gains, {4: np.zeros(198)}, odd_bar=5)[0][: len(lines)].tolist()

    table = BeatTable.of(note_table(piece.played.parts), piece.beats)
    assert first_lines(gains) != lines.tolist()
    assert first_lines(with_returns(gains, table)) == lines.tolist()
