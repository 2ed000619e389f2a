from types import SimpleNamespace

import numpy as np

from mimt.lyrics.whisper.search import search

END = 9
VOCABULARY = SimpleNamespace(end=END, banned=[8], longest=50)


class Chain:
    """A decoder whose next token depends on the last alone."""

    def __init__(self, chances):
        self.logits = np.full((END + 2, END + 2), -30.0)
        for (last, token), chance in chances.items():
            self.logits[last, token] = np.log(chance)

    def begin(self, tokens):
        return self.logits[tokens], None

    def extend(self, tokens, parents):
        return self.logits[tokens]


def test_a_likelier_whole_beats_a_likelier_start_and_banned_signs_never_come():
    start = {(0, 8): 0.5, (0, 1): 0.3, (0, 2): 0.2}
    chain = Chain(start | {(1, 3): 0.5, (1, 4): 0.5, (2, 5): 1} | {(t, END): 1 for t in (3, 4, 5)})
    assert search(chain, VOCABULARY, [0], 10).tokens == (2, 5)


def test_a_phrase_comes_twice_at_most_when_loops_are_not_allowed():
    chain = Chain({(0, 1): 1, (1, 2): 1, (2, 1): 0.99, (2, END): 0.01})
    assert len(search(chain, VOCABULARY, [0], 20).tokens) > 4
    assert search(chain, VOCABULARY, [0], 20, allow_loops=False).tokens == (1, 2, 1, 2)
