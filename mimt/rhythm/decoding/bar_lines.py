"""Draw bar lines through a row of beats."""

from collections.abc import Mapping
from itertools import repeat

import numpy as np

from mimt.music.viterbi import cheapest_path
from mimt.rhythm.features.frames import Array, Indices

# In units of a downbeat's log odds. In free playing the tracker slips more often.
ODD_BAR, ODD_BAR_IF_FREE = 8.5, 5.5


def regular_lines(gains: Array, count: int) -> Indices:
    """Return every `count`th beat, starting where the beats' gains add up to the most."""
    totals = np.bincount(np.arange(len(gains)) % count, gains, count)[: len(gains)]
    return np.arange(totals.argmax(), len(gains), count)


def lines_with_odd_bars(gains: Array, count: int, odd_bar: float) -> Indices:
    """As `flexible_lines`, in one meter."""
    return flexible_lines(gains, {count: np.zeros(len(gains))}, odd_bar=odd_bar)[0]


def flexible_lines(
    gains: Array, costs: Mapping[int, Array], *, odd_bar: float, change: float = np.inf
) -> tuple[Indices, Indices]:
    """Return the beats that start a bar, and the count of beats in force at each.

    A bar line on a beat earns its gain. Each beat pays `costs[count]`; a single bar that is cut
    short or has a beat too many pays `odd_bar`, and a lasting change of count pays `change`.
    """
    # The place after a bar's last beat is for the one too many.
    count, place = np.array([(n, place) for n in costs for place in range(n + 1)]).T
    same = count[:, None] == count
    is_whole = (place >= count - 1)[:, None]
    moves = np.where(same & (place == place[:, None] + 1), odd_bar * (place == count), np.inf)
    restart = np.where(same, 0, change) + np.where(is_whole, 0, odd_bar)
    moves = np.where(place == 0, restart, moves)
    table = np.stack([costs[n] for n in count], axis=1) - gains[:, None] * (place == 0)
    table[0, place == count] = np.inf
    path = cheapest_path(table, repeat(moves))
    lines = np.flatnonzero(place[path] == 0)
    if not len(lines):  # less than a bar of music
        lines = np.array([gains.argmax()])
    return lines, count[path][lines]
