from itertools import pairwise, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mimt.music.viterbi import cheapest_path


@given(st.lists(st.integers(1, 3), min_size=1, max_size=5), st.integers(0, 999))
def test_no_path_is_cheaper(sizes, seed):
    rng = np.random.default_rng(seed)
    costs = [rng.random(size) for size in sizes]
    moves = [rng.random(shape) for shape in pairwise(sizes)]

    def total(path):
        steps = sum(cost[state] for cost, state in zip(costs, path, strict=True))
        return steps + sum(move[pair] for move, pair in zip(moves, pairwise(path), strict=True))

    cheapest = min(map(total, product(*map(range, sizes))))
    assert total(cheapest_path(costs, moves)) == pytest.approx(cheapest)


def test_no_steps_give_an_empty_path():
    assert cheapest_path([], []) == []
