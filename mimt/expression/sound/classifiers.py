"""Small networks that say from its cues whether a note has a mark."""

from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import Any, Literal

import numpy as np

from mimt.expression.sound.cues import Cues
from mimt.runtime.bundled import MODELS
from mimt.runtime.fitted import read_fitted

KIND, FORMAT = "marks", 1
# No single hearing counts for more than this among the repeats of a note.
MOST_LOG_ODDS = 6.0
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
    pooled = {
        places: fmean(own[index] for index in places if index in own)
        for places in {tuple(peers[index]) for index in own}
    }
    found = {index for index in own if pooled[tuple(peers[index])] >= network["threshold"]}
    count = sum(group[0] in found for group in cues.groups)
    return sorted(found) if count >= max(HABIT_TIMES, HABIT_SHARE * len(cues.groups)) else []
