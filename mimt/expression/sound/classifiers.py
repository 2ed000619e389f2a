"""Small networks that say from its cues whether a note has a mark."""

from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import Any, Literal

import numpy as np

from mimt.expression.repeats import MIN_SHARE
from mimt.expression.sound.cues import Cues
from mimt.runtime.bundled import MODELS
from mimt.runtime.fitted import read_fitted

KIND, FORMAT = "marks", 1
# No single hearing counts for more than this among the repeats of a note.
MOST_LOG_ODDS = 6.0
# A gap this wide in the log odds of those repeats is no error of hearing.
TWO_WAYS = 3.0
# A player who uses a technique does so this often, of all the chances. Less is the network's error.
HABIT_TIMES, HABIT_SHARE = 2, 0.05
Question = Literal["legato", "muting", "flam"]


def log_odds(network: Mapping[str, Any], features: np.ndarray) -> np.ndarray:
    hidden = np.maximum(features @ np.array(network["hidden"]) + network["hidden_bias"], 0)
    return np.asarray(hidden @ network["output"] + network["output_bias"])


def marked(question: Question, cues: Cues, peers: Sequence[Sequence[int]]) -> list[int]:
    """Return the notes for which the answer is yes, on the evidence of all their repeats."""
    if not cues.groups:
        return []
    network = read_fitted(MODELS / "marks.json", KIND, FORMAT)[question]
    odds = np.clip(log_odds(network, cues.features), -MOST_LOG_ODDS, MOST_LOG_ODDS).tolist()
    own = {index: each for group, each in zip(cues.groups, odds, strict=True) for index in group}
    found = {
        index
        for places in {tuple(peers[index]) for index in own}
        for camp in _camps(places, own)
        if fmean(own[index] for index in camp if index in own) >= network["threshold"]
        for index in camp
    }
    count = sum(group[0] in found for group in cues.groups)
    return sorted(found) if count >= max(HABIT_TIMES, HABIT_SHARE * len(cues.groups)) else []


def _camps(places: Sequence[int], odds: Mapping[int, float]) -> list[Sequence[int]]:
    """The same notes are two riffs if they are plainly played in two ways, each more than once."""
    heard = sorted((index for index in places if index in odds), key=odds.__getitem__)
    if len(heard) < MIN_SHARE * len(places):
        return []
    gaps = np.diff([odds[index] for index in heard])[1:-1]
    if not len(gaps) or gaps.max() < TWO_WAYS:
        return [places]
    return [heard[: gaps.argmax() + 2], heard[gaps.argmax() + 2 :]]
