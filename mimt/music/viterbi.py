"""The cheapest path through a sequence of choices."""

from collections.abc import Iterable

import numpy as np


def cheapest_path(costs: Iterable[np.ndarray], moves: Iterable[np.ndarray]) -> list[int]:
    """Return the state to take at each step (Viterbi's algorithm).

    `costs` gives each step's cost per state. `moves` gives, for each step after the first, the
    cost of going from each state of the step before (rows) to each of its own (columns).
    """
    steps = iter(costs)
    total = next(steps, None)
    if total is None:
        return []
    origins = []
    for cost, move in zip(steps, moves, strict=False):
        through = total[:, None] + move
        origins.append(through.argmin(axis=0))
        total = through.min(axis=0) + cost
    path = [int(total.argmin())]
    for origin in reversed(origins):
        path.append(int(origin[path[-1]]))
    return path[::-1]
