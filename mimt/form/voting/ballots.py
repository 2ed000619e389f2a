"""Line the bars of a repeat up, stroke by stroke, so that each has a say on each pitch."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage, signal

from mimt.form.bars import EARLY_BEATS, Array, Bars, Indices
from mimt.form.repeats.evidence import DRUM_GROUPS, PartEvidence

_BIN_SECONDS = 0.005
_MARGIN_BEATS = 0.4  # a stroke near a bar line may have been heard on either side of it
_APART_JITTERS = 2.8  # two strokes are at least this far apart: 56 ms, or twice that for a tune
_TRACE = 0.1
_ROLL_SECONDS, _HEARD = 0.1, 0.3  # no two playings of a rolled chord are spread alike


@dataclass(frozen=True, eq=False)
class Ballots:
    """`places` are the strokes' beats from the bar line, and the others are (bar, stroke, pitch).

    `clues` index the part's clues, with -1 for none. `covered` lists every clue that speaks of
    these strokes, as rows of (bar, stroke, clue).
    """

    places: Array
    pitches: Indices
    weights: Array
    clues: Indices
    covered: Indices


def ballots_of(evidence: PartEvidence, bars: Bars, members: Indices) -> Ballots | None:
    """Return None if nothing was heard in these bars."""
    count, starts = bars.counts[members[0]], bars.lines[members]
    edges = bars.seconds_at(starts[:, None] + np.array([-_MARGIN_BEATS, count + EARLY_BEATS]))
    spans = [np.arange(*evidence.clues["time"].searchsorted(edge)) for edge in edges]
    indices, rows = np.concatenate(spans), np.repeat(range(len(spans)), [len(s) for s in spans])
    if not len(indices):
        return None
    clues = evidence.clues[indices]
    places = bars.beats_at(clues["time"]) - starts[rows]
    bin_beats = _BIN_SECONDS / float(
        np.median(np.diff(edges)) / (count + _MARGIN_BEATS + EARLY_BEATS)
    )
    strokes = _strokes(places, clues["weight"], bin_beats, evidence.jitter_seconds / _BIN_SECONDS)
    nearest = np.searchsorted((strokes[1:] + strokes[:-1]) / 2, places)
    is_own = (strokes >= -EARLY_BEATS) & (strokes < count - EARLY_BEATS)
    if not (kept := np.flatnonzero(is_own[nearest])).size:
        return None
    kept = kept[clues["weight"][kept].argsort()]  # so that the strongest clue of a cell stays
    # Any drum may be chosen, as a bar's time keeper need not have been heard in it.
    spare = np.concatenate(DRUM_GROUPS) if evidence.texture == "drums" else np.empty(0, int)
    pitches = np.union1d(clues["pitch"][kept], spare)
    columns = pitches.searchsorted(clues["pitch"][kept])
    cells = rows[kept], nearest[kept] - is_own.argmax(), columns
    table = np.full((len(members), is_own.sum(), len(pitches)), -1)
    table[cells] = indices[kept]
    weights = np.where(table >= 0, evidence.clues["weight"][table], 0)
    gaps = np.diff(strokes[is_own]) * _BIN_SECONDS / bin_beats
    for stroke in np.flatnonzero(gaps < _ROLL_SECONDS):
        _join_split_notes(weights[:, stroke : stroke + 2], table[:, stroke : stroke + 2])
    covered = np.column_stack([*cells[:2], indices[kept]])
    return Ballots(strokes[is_own], pitches.astype(int), weights, table, covered)


def apart_where_sure(
    evidence: PartEvidence, ballots: Ballots, variants: Indices, sure: float
) -> Indices:
    """Take a stroke out of the vote if it has a sure note that the other bars have no trace of.

    `variants` is (bar, stroke). An octave counts as a trace.
    """
    classes = evidence.classes(ballots.pitches)
    weights = np.stack([ballots.weights[..., classes == c].max(-1) for c in set(classes)], -1)
    others = (variants[:, None] == variants) & ~np.eye(len(variants), dtype=bool)[..., None]
    traces = np.einsum("bos,osc->bsc", others, weights) / others.sum(axis=1).clip(1)[..., None]
    is_own = ((weights >= sure) & (traces < _TRACE)).any(axis=-1)
    return np.where(is_own, -1 - np.arange(len(variants))[:, None], variants)


def _join_split_notes(weights: Array, clues: Indices) -> None:
    """A pitch that some bars have in one stroke and some in the next, and none in both, is one."""
    is_heard = weights > _HEARD
    is_split = is_heard.any(axis=0).all(axis=0) & ~is_heard.all(axis=1).any(axis=0)
    for pitch in np.flatnonzero(is_split):
        home = int(weights[..., pitch].sum(axis=0).argmax())
        strays = is_heard[:, 1 - home, pitch]
        for table, blank in ((weights, 0), (clues, -1)):
            table[strays, home, pitch] = table[strays, 1 - home, pitch]
            table[strays, 1 - home, pitch] = blank


def _strokes(places: Array, weights: Array, bin_beats: float, jitter_bins: float) -> Array:
    """Return the places at which the clues crowd."""
    first = places.min() - 4 * jitter_bins * bin_beats
    bins = np.rint((places - first) / bin_beats).astype(int)
    counts = np.bincount(bins, weights**2, bins.max() + int(4 * jitter_bins))
    density = ndimage.gaussian_filter1d(counts, 0.8 * jitter_bins, mode="constant")
    return first + bin_beats * signal.find_peaks(density, distance=_APART_JITTERS * jitter_bins)[0]
