"""How well beats, bars and key were heard."""

import numpy as np
from mir_eval import beat, key

from mimt.evaluation.figures.means import Figures
from mimt.evaluation.labels import Labels, counted_beats_per_bar
from mimt.music.signatures import Key

# The field's tolerance for a tempo, as a ratio.
_SAME_TEMPO = 0.04
# mir_eval knows one spelling for most tonics, and neither Cb nor E#.
_TONICS = ("C", "Db", "D", "Eb", "E", "F", "Gb", "G", "Ab", "A", "Bb", "B")


def rhythm_figures(truth: Labels, estimate: Labels) -> Figures:
    figures = {}
    if truth.beats:
        figures["beats"] = _beat_f(truth.beats, estimate.beats)
    if truth.downbeats:
        figures["downbeats"] = _beat_f(truth.downbeats, estimate.downbeats)
    if truth.tempo:
        figures["tempo"] = float(abs((estimate.tempo or 0) / truth.tempo - 1) <= _SAME_TEMPO)
    if truth.beats_per_bar:
        counted = counted_beats_per_bar(estimate.beats, estimate.downbeats)
        right = float(counted == truth.beats_per_bar)
        figures |= {"bar": right, f"bar{truth.beats_per_bar}": right}
    if truth.meter:
        figures["meter"] = float(estimate.meter == truth.meter)
    if truth.key:
        figures["key"] = _key_score(truth.key, estimate.key) if estimate.key else 0.0
    return figures


def _beat_f(truth: tuple[float, ...], estimate: tuple[float, ...]) -> float:
    """F-measure at 70 ms. As is the custom, the first five seconds do not count."""
    true, estimated = (beat.trim_beats(np.array(times)) for times in (truth, estimate))
    return float(beat.f_measure(true, estimated)) if len(true) and len(estimated) else 0.0


def _key_score(truth: str, estimate: str) -> float:
    """MIREX's score: 1 if right, 0.5 a fifth up, 0.3 for the relative, 0.2 for the parallel."""
    keys = map(Key.parse, (truth, estimate))
    return float(key.weighted_score(*(f"{_TONICS[k.tonic]} {k.mode}" for k in keys)))
