import numpy as np
import pytest

from mimt.audio import Recording
from mimt.rhythm.witnesses import madmom_curves as module
from mimt.rhythm.witnesses.madmom_curves import activations, madmom_curves
from mimt.rhythm.witnesses.madmom_graph import SAMPLE_RATE
from mimt.runtime.madmom_package import import_madmom
from tests.rhythm.pieces import bars_of, groove, play

RECORDING = play(bars_of(groove, 6), 130).recording
SAMPLES = RECORDING.resampled(SAMPLE_RATE)


def test_the_graph_gives_what_madmom_itself_gives():
    features, samples = import_madmom().features, SAMPLES[: 3 * SAMPLE_RATE]
    own = np.column_stack(
        [features.RNNDownBeatProcessor()(samples), features.RNNBeatProcessor()(samples)]
    )
    assert own.max(axis=0).min() > 0.1
    assert activations(samples) == pytest.approx(own, abs=1e-4)


def test_blocks_join_without_a_seam(monkeypatch):
    whole = activations(SAMPLES)
    monkeypatch.setattr(module, "_BLOCK_FRAMES", 500)
    # A block hears less context, so its peaks differ a little in height, but not in place.
    assert np.corrcoef(activations(SAMPLES).ravel(), whole.ravel())[0, 1] > 0.99


def test_the_level_of_the_recording_does_not_matter():
    quiet = Recording(RECORDING.samples / 100, RECORDING.sample_rate)
    assert madmom_curves(quiet).beat == pytest.approx(madmom_curves(RECORDING).beat, abs=1e-3)
