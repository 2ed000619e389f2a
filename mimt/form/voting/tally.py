"""Decide a bar's notes from the pooled ballots of its repeats."""

import numpy as np
from numpy.typing import NDArray

from mimt.form.bars import Array, Indices
from mimt.form.repeats.evidence import DRUM_GROUPS, PartEvidence
from mimt.form.voting.kit import kit_strokes

Chosen = NDArray[np.bool_]

_SECOND_NOTE = 0.85  # a bass has a double stop only where nearly every bar agrees
_OCTAVE_SUPPORT = 0.5
_KEYS = 128
# Strokes of a bar whose pitches agree this well (as a cosine) begin to share one shape.
_ONE_SHAPE = 0.6


def tally(
    evidence: PartEvidence, weights: Array, shares: Array, pitches: Indices, least: float
) -> Chosen:
    """Return (stroke, pitch). `weights` are (bar, stroke, pitch), and `shares` each bar's say."""

    def pooled(values: Array) -> Array:
        return np.einsum("bs,bs...->s...", shares, values)

    votes = pooled(weights)
    if evidence.texture == "chords":
        strengths = pooled(weights.max(axis=-1))
        votes = _on_shared_shapes(votes)
        return (votes > least) | _best(votes, strengths > least)
    if evidence.texture != "drums":
        is_struck = pooled(weights.sum(axis=-1).clip(max=1) * weights.max(axis=-1) ** 0.25) > least
        octaves = (pitches[:, None] - pitches) % 12 == 0
        chosen = _best(votes + _OCTAVE_SUPPORT * votes @ octaves, is_struck)
        return chosen | (votes > _SECOND_NOTE) * (evidence.texture == "bass")
    on_keys = pitches[:, None] == np.arange(_KEYS)
    in_group = np.transpose([np.isin(pitches, keys) for keys in DRUM_GROUPS])
    struck = pooled((weights @ in_group).clip(max=1)) > least
    return kit_strokes(evidence, votes @ on_keys, struck)[:, pitches]


def _best(votes: Array, is_struck: Chosen) -> Chosen:
    return (np.arange(votes.shape[1]) == votes.argmax(axis=1)[:, None]) & is_struck[:, None]


def _on_shared_shapes(votes: Array) -> Array:
    """Move each stroke's votes towards those of the bar's like strokes: a hand keeps its place."""
    sizes = np.linalg.norm(votes, axis=1, keepdims=True) + 1e-9
    likeness = ((votes / sizes) @ (votes / sizes).T - _ONE_SHAPE).clip(0)
    shapes = likeness @ (votes * sizes)
    return shapes * sizes / (np.linalg.norm(shapes, axis=1, keepdims=True) + 1e-9)
