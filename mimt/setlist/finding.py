"""A small network says how song-like each moment is; stretches of that are joined into songs."""

from dataclasses import dataclass
from itertools import pairwise, repeat
from pathlib import Path

import numpy as np

from mimt.audio import Recording
from mimt.music.viterbi import cheapest_path
from mimt.runtime.bundled import MODELS
from mimt.runtime.fitted import read_fitted
from mimt.setlist.features import SAMPLE_RATE, STEP_SECONDS, Analysis, Array, analyse

KIND, FORMAT = "setlist", 1
# Anything shorter is a false start, or somebody trying a riff.
MIN_SONG_SECONDS = 15.0
# A count-in or a pickup before, and the last chord's ring after.
_MARGIN_SECONDS = 1.0
# No single moment is surer than this, in log odds.
_MAX_EVIDENCE = 4.0


@dataclass(frozen=True)
class Song:
    """Seconds on the recording's clock. Only the user knows a `title`."""

    start: float
    end: float
    title: str = ""


@dataclass(frozen=True)
class Rules:
    """`bias` and `switch_cost` are log odds. A song goes on through a gap of `stop_seconds`.

    It also goes on through one of `break_seconds` if the pulse or the pitches are alike on both
    sides, and through one of `interlude_seconds` if both are. Alike are correlations above these.
    """

    bias: float
    switch_cost: float
    stop_seconds: float
    break_seconds: float
    interlude_seconds: float
    same_pulse: float
    same_chroma: float


@dataclass(frozen=True)
class Finder:
    """`layers` has the weights and the biases of each layer of a perceptron."""

    layers: list[tuple[Array, Array]]
    rules: Rules

    def log_odds(self, features: Array) -> Array:
        for weights, biases in self.layers[:-1]:
            features = (features @ weights + biases).clip(0)
        return (features @ self.layers[-1][0] + self.layers[-1][1])[:, 0]


def load_finder(path: Path = MODELS / "setlist.json") -> Finder:
    stored = read_fitted(path, KIND, FORMAT)
    layers = [
        (np.array(weights, "f"), np.array(biases, "f")) for weights, biases in stored["layers"]
    ]
    return Finder(layers, Rules(**stored["rules"]))


def find_setlist(recording: Recording, finder: Finder | None = None) -> list[Song]:
    if recording.is_silent:
        return []
    finder, analysis = finder or load_finder(), analyse(recording.resampled(SAMPLE_RATE))
    return songs_in(analysis, finder.log_odds(analysis.features), finder.rules, recording.seconds)


def advice_to_split(recording: Recording) -> tuple[str, ...]:
    """Return a warning if the recording seems to hold several songs."""
    count = len(find_setlist(recording)) if recording.seconds > 2 * MIN_SONG_SECONDS else 1
    advice = f"it seems to hold {count} songs; `mimt split` gives each its own scores"
    return (advice,) if count > 1 else ()


def songs_in(analysis: Analysis, log_odds: Array, rules: Rules, seconds: float) -> list[Song]:
    joined: list[slice] = []
    for stretch in _stretches(log_odds, rules):
        if joined and _goes_on(analysis, joined[-1], stretch, rules):
            stretch = slice(joined.pop().start, stretch.stop)
        joined.append(stretch)
    spans = [(STEP_SECONDS * s.start, STEP_SECONDS * s.stop) for s in joined if _is_long(s)]
    # The margins of two songs meet halfway between them.
    middles = [(end + start) / 2 for (_, end), (start, _) in pairwise(spans)]
    limits = [0.0, *middles, seconds]
    return [
        Song(max(start - _MARGIN_SECONDS, limits[n]), min(end + _MARGIN_SECONDS, limits[n + 1]))
        for n, (start, end) in enumerate(spans)
    ]


def _stretches(log_odds: Array, rules: Rules) -> list[slice]:
    evidence = (log_odds + rules.bias).clip(-_MAX_EVIDENCE, _MAX_EVIDENCE)
    costs = np.column_stack([evidence, np.zeros_like(evidence)])
    is_music = cheapest_path(costs, repeat(rules.switch_cost * (1 - np.eye(2))))
    edges = np.flatnonzero(np.diff(is_music, prepend=0, append=0)).tolist()
    return [slice(start, stop) for start, stop in zip(edges[::2], edges[1::2], strict=True)]


def _is_long(stretch: slice) -> bool:
    return STEP_SECONDS * (stretch.stop - stretch.start) >= MIN_SONG_SECONDS


def _goes_on(analysis: Analysis, before: slice, after: slice, rules: Rules) -> bool:
    gap = STEP_SECONDS * (after.start - before.stop)
    if gap <= rules.stop_seconds:
        return True
    likenesses = (
        _correlation(rows[before].mean(axis=0), rows[after].mean(axis=0)) >= least
        for rows, least in (
            (analysis.pulse, rules.same_pulse),
            (analysis.chroma, rules.same_chroma),
        )
    )
    if gap <= rules.break_seconds:
        return any(likenesses)
    return gap <= rules.interlude_seconds and all(likenesses)


def _correlation(one: Array, other: Array) -> float:
    one, other = one - one.mean(), other - other.mean()
    return float(one @ other / (np.linalg.norm(one) * np.linalg.norm(other) + 1e-20))
