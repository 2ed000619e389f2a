"""Time given words by where in the sound Whisper looks for each."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from mimt.lyrics.ear.listener import Attention, Listener
from mimt.lyrics.ear.passages import Passage
from mimt.lyrics.setting.drafts import DraftWord
from mimt.lyrics.setting.fitting import COSTS, Costs, fitted
from mimt.lyrics.setting.slots import Slots
from mimt.lyrics.text.markup import spaced
from mimt.lyrics.whisper.model import FRAME_SECONDS


@dataclass(frozen=True)
class Focus:
    """How attention is read. `python -m training lyrics` chose these."""

    lag_seconds: float = 0.0  # by which it follows the notes
    floor: float = 0.02  # a frame that gets much less than this from all tokens is nobody's


FOCUS = Focus()


def timed(
    words: Sequence[DraftWord],
    passage: Passage,
    listener: Listener,
    language: str,
    slots: Slots,
    costs: Costs = COSTS,
    focus: Focus = FOCUS,
) -> list[DraftWord]:
    """Return the words of one passage with their onsets, and Whisper's confidence in each."""
    if not words:
        return []
    slots = slots.between(passage.start, passage.end)
    pieces = spaced([word.text for word in words])
    attention = listener.attention(passage, language, "".join(pieces))
    stops = np.cumsum([len(piece) for piece in pieces])
    spans: list[tuple[int, int]] = []
    for word, stop in zip(words, stops, strict=True):
        edges = stop - len(word.text) + np.cumsum([0, *map(len, word.syllables)])
        spans += pairwise(edges)
    shares = _overlaps(spans, attention) @ _shares(attention, passage, focus)
    frames = passage.start - focus.lag_seconds + FRAME_SECONDS * np.arange(shares.shape[1] + 1)
    totals = FRAME_SECONDS * np.cumsum(np.pad(shares, ((0, 0), (1, 0))), axis=1)
    edges = np.append(slots.times, slots.ends[-1:])
    in_slots = np.diff([np.interp(edges, frames, total) for total in totals])
    own = _overlaps(
        [(stop - len(w.text), stop) for w, stop in zip(words, stops, strict=True)], attention
    )
    chances = np.exp(own @ attention.log_probabilities / np.maximum(own.sum(axis=1), 1))
    rated = [replace(w, confidence=float(c)) for w, c in zip(words, chances, strict=True)]
    return fitted(rated, slots, in_slots, costs)[0]


def _overlaps(spans: Sequence[tuple[int, int]], attention: Attention) -> NDArray[np.float32]:
    """Return which tokens have characters in each span."""
    starts, stops = np.array(spans).T[:, :, None]
    return ((attention.spans[:, 0] < stops) & (attention.spans[:, 1] > starts)).astype(np.float32)


def _shares(attention: Attention, passage: Passage, focus: Focus) -> NDArray[np.float32]:
    """Return each token's share of the attention that each frame gets."""
    weights = attention.weights[..., : round((passage.end - passage.start) / FRAME_SECONDS)]
    pooled = weights.mean(axis=1)
    return pooled / (pooled.sum(axis=0) + focus.floor)
