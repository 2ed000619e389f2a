"""The beats on which a progression comes again, so that it is named alike each time."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import permutations

import numpy as np

from mimt.harmony.chroma import Chroma
from mimt.music.transcription import Section

# A return follows another if their triads agree on this share of the beats.
_MIN_AGREEMENT = 0.4
# The chance that a repeat departs from the others on a beat, as a changed ending does.
_DEPARTURE = 0.1
# A vamp is so many bars long, and goes round at least three times: of two, neither is the odd one.
_VAMP_BARS, _MIN_ROUNDS = (1, 2, 4), 3
# A beat agrees with itself by this much more than with any other, or the section is one long chord.
_MIN_CHANGE = 0.15
# From any two beats, 0, to a beat and itself, 1. Rounds that are less alike are real variations.
_MIN_LIKENESS = 0.8
# A longer vamp must agree by this much more than the shorter ones that it holds.
_LONGER_LEAD = 0.1

# The beats of one playing, and the same beats of another.
Pairs = list[tuple[np.ndarray, np.ndarray]]


def returns_of(chroma: Chroma, chances: np.ndarray, sections: Sequence[Section]) -> Pairs:
    """Pair the sections of one label. `chances` are each beat's probabilities of the triads."""
    spans = defaultdict(list)
    for section in sections:
        spans[section.label].append(_beats_of(section, chroma))
    pairs = []
    for own, other in (pair for returns in spans.values() for pair in permutations(returns, 2)):
        if count := min(len(own), len(other)):
            # A shorter return may have lost its end, or its beginning.
            ways = [(own[:count], other[:count]), (own[-count:], other[-count:])]
            agreement = [_agreement(chances, *way) for way in ways]
            if max(agreement) > _MIN_AGREEMENT:
                pairs.append(ways[np.argmax(agreement)])
    return pairs


def rounds_of(chroma: Chroma, chances: np.ndarray, sections: Sequence[Section]) -> Pairs:
    """Pair the rounds of each section that is a vamp."""
    pairs = []
    for beats in (_beats_of(section, chroma) for section in sections):
        if len(beats) and (length := _vamp_beats(chroma, chances, beats)):
            for lag in range(length, len(beats), length):
                pairs += [(beats[:-lag], beats[lag:]), (beats[lag:], beats[:-lag])]
    return pairs


def _vamp_beats(chroma: Chroma, chances: np.ndarray, beats: np.ndarray) -> int | None:
    by_chance = np.square(chances[beats].mean(axis=0)).sum()
    at_best = _agreement(chances, beats, beats)
    if at_best - by_chance < _MIN_CHANGE:
        return None
    needed, found = by_chance + _MIN_LIKENESS * (at_best - by_chance), None
    for length in (bars * int(np.median(chroma.bar_beats[beats])) for bars in _VAMP_BARS):
        if _MIN_ROUNDS * length <= len(beats):
            agreement = _agreement(chances, beats[:-length], beats[length:])
            if agreement > needed:
                needed, found = agreement + _LONGER_LEAD, length
    return found


def _beats_of(section: Section, chroma: Chroma) -> np.ndarray:
    middles = (chroma.edges[1:] + chroma.edges[:-1]) / 2
    return np.arange(*np.searchsorted(middles, [section.onset, section.offset]))


def _agreement(chances: np.ndarray, own: np.ndarray, other: np.ndarray) -> float:
    return float(np.sum(chances[own] * chances[other]) / len(own))


def with_repeats(log_chances: np.ndarray, pairs: Pairs) -> np.ndarray:
    """Make each beat's triad likelier if its repeats have it."""
    others, counts = np.zeros_like(log_chances), np.zeros((len(log_chances), 1))
    for own, other in pairs:
        others[own] += np.exp(log_chances[other])
        counts[own] += 1
    return log_chances + np.log(_DEPARTURE + others / np.maximum(counts, 1))


def pooled(rows: np.ndarray, path: np.ndarray, pairs: Pairs) -> np.ndarray:
    """Return each beat's mean with its repeats that have the same triad, so that all agree."""
    sums, counts = rows.copy(), np.ones((len(rows), 1))
    for own, other in pairs:
        same = path[own] == path[other]
        sums[own[same]] += rows[other[same]]
        counts[own[same]] += 1
    return sums / counts
