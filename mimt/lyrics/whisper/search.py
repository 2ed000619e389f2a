"""Beam search for the likeliest text."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import log_softmax

from mimt.lyrics.whisper.model import Decoder
from mimt.lyrics.whisper.vocabulary import Vocabulary

_BEAMS = 3
_LONGEST_PHRASE = 24


@dataclass(frozen=True)
class Hypothesis:
    tokens: tuple[int, ...]
    log_probability: float

    @property
    def score(self) -> float:
        """The mean over its tokens and its end."""
        return self.log_probability / (len(self.tokens) + 1)


def search(
    decoder: Decoder,
    vocabulary: Vocabulary,
    opening: Sequence[int],
    most_tokens: int,
    *,
    allow_loops: bool = True,
) -> Hypothesis:
    """Return the likeliest text. A loop is a phrase that comes thrice running."""
    logits = decoder.begin(opening)[0][-1:]
    growing, ended = [Hypothesis((), 0.0)], []
    for _ in range(min(most_tokens, vocabulary.longest - len(opening) - 1)):
        logits = logits[:, : vocabulary.end + 1]
        logits[:, vocabulary.banned] = -np.inf
        for row, hypothesis in enumerate(growing):
            if not hypothesis.tokens:
                logits[row, vocabulary.end] = -np.inf
            if not allow_loops:
                logits[row, _looping(hypothesis.tokens)] = -np.inf
        so_far = np.array([[h.log_probability] for h in growing], np.float32)
        totals = (log_softmax(logits, axis=1) + so_far).ravel()
        best = np.argpartition(-totals, 2 * _BEAMS)[: 2 * _BEAMS]
        grown: list[Hypothesis] = []
        parents = []
        for index in best[np.argsort(-totals[best])]:
            row, token = divmod(int(index), logits.shape[1])
            if len(grown) == _BEAMS:
                break
            if token == vocabulary.end:
                ended.append(Hypothesis(growing[row].tokens, float(totals[index])))
            else:
                grown.append(Hypothesis((*growing[row].tokens, token), float(totals[index])))
                parents.append(row)
        growing = grown
        if len(ended) >= _BEAMS:
            break
        logits = decoder.extend([hypothesis.tokens[-1] for hypothesis in growing], parents)
    return max(ended or growing, key=lambda hypothesis: hypothesis.score)


def _looping(tokens: tuple[int, ...]) -> list[int]:
    """Return the tokens that would begin a phrase for the third time running."""
    return [
        tokens[-length]
        for length in range(1, min(_LONGEST_PHRASE, len(tokens) // 2) + 1)
        if tokens[-length:] == tokens[-2 * length : -length]
    ]
