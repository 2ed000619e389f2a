"""Decide a bar's notes from the pooled ballots of its repeats."""

import numpy as np
from numpy.typing import NDArray

from mimt.form.bars import Array, Indices
from mimt.form.repeats.evidence import DRUM_GROUPS, PartEvidence

Chosen = NDArray[np.bool_]

# A line has a second note, and a hand a second metal, only where nearly every bar agrees.
_SECOND_NOTE, _SECOND_METAL = 0.85, 0.65
_OCTAVE_SUPPORT = 0.5
_HI_HAT = (42, 46)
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
    chosen = np.zeros(votes.shape, bool)
    for keys in DRUM_GROUPS:
        if (own := np.isin(pitches, keys)).any():
            is_struck = pooled(weights[..., own].sum(axis=-1).clip(max=1)) > least
            chosen[:, own] = _best(_on_shared_shapes(votes[:, own]), is_struck)
    on_hi_hat = np.isin(pitches, _HI_HAT)
    is_other_metal = np.isin(pitches, DRUM_GROUPS[-1]) & (
        on_hi_hat != (chosen @ on_hi_hat)[:, None]
    )
    return chosen | is_other_metal & (votes > _SECOND_METAL)


def _best(votes: Array, is_struck: Chosen) -> Chosen:
    return (np.arange(votes.shape[1]) == votes.argmax(axis=1)[:, None]) & is_struck[:, None]


def _on_shared_shapes(votes: Array) -> Array:
    """Move each stroke's votes towards those of the bar's like strokes: a hand keeps its place."""
    sizes = np.linalg.norm(votes, axis=1, keepdims=True) + 1e-9
    likeness = ((votes / sizes) @ (votes / sizes).T - _ONE_SHAPE).clip(0)
    shapes = likeness @ (votes * sizes)
    return shapes * sizes / (np.linalg.norm(shapes, axis=1, keepdims=True) + 1e-9)
