"""Time given words by where in the sound Whisper looks for each.

A token's attention peaks on its first consonant, just before the note, and trails over the rest.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from mimt.lyrics.ear.listener import Attention, Listener
from mimt.lyrics.ear.passages import Passage
from mimt.lyrics.setting.drafts import DraftWord
from mimt.lyrics.setting.fitting import COSTS, Costs, Gains, fitted
from mimt.lyrics.setting.slots import Slots
from mimt.lyrics.text.markup import spaced
from mimt.lyrics.whisper.model import FRAME_SECONDS


@dataclass(frozen=True)
class Focus:
    """What attention is worth, in the units of `Costs`. `python -m training lyrics` chose these."""

    peak: float = 15.0  # earned by a syllable that begins at all of its attention
    peak_lead_seconds: float = 0.06
    peak_width_seconds: float = 0.08
    trail: float = 5.0  # earned by one that lasts through all of it
    trail_lead_seconds: float = 0.084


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
    pieces = spaced([word.text for word in words])
    attention = listener.attention(passage, language, "".join(pieces))
    stops = np.cumsum([len(piece) for piece in pieces])
    tokens = _tokens_in(np.array([stops - [len(word.text) for word in words], stops]), attention)
    chances = np.exp(tokens @ attention.log_probabilities / np.maximum(tokens.sum(axis=1), 1))
    rated = [replace(w, confidence=float(c)) for w, c in zip(words, chances, strict=True)]
    # The space before a word counts as its first syllable's, as it does in a token.
    lengths = [
        len(syllable) + (len(piece) - len(word.text)) * (not place)
        for word, piece in zip(words, pieces, strict=True)
        for place, syllable in enumerate(word.syllables)
    ]
    spans = np.array([np.cumsum(lengths) - lengths, np.cumsum(lengths)])
    slots = slots.between(passage.start, passage.end)
    return fitted(rated, slots, _gains(spans, attention, passage, slots, focus), costs)[0]


def _tokens_in(spans: NDArray[np.int64], attention: Attention) -> NDArray[np.bool_]:
    """Return which tokens have characters in each span."""
    starts, stops = spans[:, :, None]
    return (attention.spans[:, 0] < stops) & (attention.spans[:, 1] > starts)


def _gains(
    spans: NDArray[np.int64], attention: Attention, passage: Passage, slots: Slots, focus: Focus
) -> Gains:
    weights = attention.weights[:, : round((passage.end - passage.start) / FRAME_SECONDS)]
    times = passage.start + FRAME_SECONDS * (np.arange(weights.shape[1]) + 0.5)[:, None]
    tokens = _tokens_in(spans, attention)
    first = tokens.argmax(axis=1)
    # A token of several syllables tells when the first of them begins, and no more.
    opens = tokens.any(axis=1) & (np.diff(first, prepend=-1) > 0)
    away = (times + focus.peak_lead_seconds - slots.times) / focus.peak_width_seconds
    peaks = opens[:, None] * (weights[first] @ np.exp(-np.minimum(away**2, 100) / 2))
    later = times + focus.trail_lead_seconds
    within = (slots.times <= later) & (later < slots.ends)
    trails = tokens / np.maximum(tokens.sum(axis=1, keepdims=True), 1) @ weights @ within
    return Gains(focus.peak * np.sqrt(peaks), focus.trail * trails)
