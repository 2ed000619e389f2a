"""What each way of dividing a beat costs, before and after hearing the piece's own habits.

Costs are negative log probabilities, so that they add up with the timing errors.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from math import gcd

import numpy as np

from mimt.notation.rhythm.grid import TICKS, TickGrid

DIVISIONS = np.array([1, 2, 3, 4, 5, 6, 8, 9, 12, 16, 18, 24])
# In a table of steps between slots, this row is the start of the beat and this column its end.
EDGE = int(DIVISIONS.max())

# How much harder each division is to read than a plain beat.
SIMPLE = {1: 0.0, 2: 0.0, 4: 0.3, 3: 1.6, 6: 2.0, 8: 1.6, 12: 3.5, 16: 3.0, 5: 8.0}
SWUNG = {1: 0.0, 2: 0.0, 3: 0.8, 4: 1.6, 6: 2.5, 8: 3.5, 12: 4.0}
COMPOUND = {1: 0.0, 3: 0.0, 6: 0.3, 2: 2.5, 12: 1.6, 9: 3.0, 18: 4.0, 24: 3.5}
SHORTEST_VALUE = Fraction(1, 96)
# The cost of slots twice as fast as a player's usual limit; anything faster still is ruled out.
HASTE = 5.0

# The chance that a note falls on the beat, on another slot of the next coarser grid, or elsewhere.
ON_BEAT, ON_STRONG_SLOT, ON_WEAK_SLOT = 0.8, 0.75, 0.55
# The chance that a beat holds one note, on the beat.
PLAIN_BEAT = 0.3
# A division is this likely to be kept for the next beat just because it is the current one.
INERTIA = 0.5
# The piece's own habits outweigh the defaults once it has shown this many examples.
PRIOR_EXAMPLES = 8.0

_INDEX = {int(division): index for index, division in enumerate(DIVISIONS)}


@dataclass(frozen=True)
class Habits:
    """Counts, or costs, of `steps[division, slot, next slot]` and `changes[division, next]`."""

    steps: np.ndarray
    changes: np.ndarray


def division_costs(grid: TickGrid, *, swing: bool, fastest: float) -> np.ndarray:
    """Return the cost of each division in each beat. `fastest` is the usual limit in seconds."""
    rows = {}
    for shape in {bar.shape for bar in grid.bars}:
        table = COMPOUND if shape.is_compound else SWUNG if swing else SIMPLE
        rows[shape] = [
            table.get(d, np.inf) if shape.beat_length / d >= SHORTEST_VALUE else np.inf
            for d in DIVISIONS.tolist()
        ]
    costs = np.array([rows[bar.shape] for bar in grid.bars for _ in range(bar.shape.beats)])
    haste = np.log2(fastest * DIVISIONS / np.diff(grid.seconds)[:, None])
    costs += np.where(haste > 1, np.inf, HASTE * np.maximum(haste, 0))
    costs[:, 0] = 0
    return costs


def beat_patterns(ticks: Iterable[int]) -> dict[int, tuple[int, list[int]]]:
    """Return, for each beat with notes, the coarsest division that holds them, and their slots."""
    offsets = defaultdict(list)
    for tick in sorted(set(ticks)):
        offsets[tick // TICKS].append(tick % TICKS)
    steps = {beat: gcd(TICKS, *within) for beat, within in offsets.items()}
    return {
        beat: (TICKS // step, [offset // step for offset in offsets[beat]])
        for beat, step in steps.items()
    }


def count_habits(ticks: Iterable[int]) -> Habits:
    steps, changes = np.zeros_like(_DEFAULT_STEPS), np.zeros((len(DIVISIONS),) * 2)
    patterns = [(_INDEX[division], slots) for division, slots in beat_patterns(ticks).values()]
    for division, slots in patterns:
        for slot, following in pairwise([EDGE, *slots, EDGE]):
            steps[division, slot, following] += 1
    for (division, _), (following, _) in pairwise(patterns):
        changes[division, following] += 1
    return Habits(steps, changes)


def habit_costs(counts: Habits) -> Habits:
    """Turn counts into costs, leaning on the defaults where there are few."""
    usual = np.where(DIVISIONS == 1, PLAIN_BEAT, (1 - PLAIN_BEAT) / (len(DIVISIONS) - 1))
    overall = _blend(counts.changes.sum(axis=0), usual)
    changes = _blend(counts.changes, (1 - INERTIA) * overall + INERTIA * np.eye(len(DIVISIONS)))
    with np.errstate(divide="ignore"):
        return Habits(-np.log(_blend(counts.steps, _DEFAULT_STEPS)), -np.log(changes))


def _blend(counts: np.ndarray, default: np.ndarray) -> np.ndarray:
    total = counts.sum(axis=-1, keepdims=True)
    return (counts + PRIOR_EXAMPLES * default) / (total + PRIOR_EXAMPLES)


def _default_steps() -> np.ndarray:
    """Return the chance of each step if every slot were filled or not on its own."""
    steps = np.zeros((len(DIVISIONS), EDGE + 1, EDGE + 1))
    for index, division in enumerate(DIVISIONS):
        is_strong = (np.arange(division) % 2 == 0) & (division % 2 == 0)
        filled = np.where(is_strong, ON_STRONG_SLOT, ON_WEAK_SLOT)
        filled[0] = ON_BEAT
        if division == 5:  # with a gap in it, a quintuplet is more likely loose sixteenths
            filled[:] = 1
        for slot in range(-1, division):  # row -1 is EDGE
            all_empty = np.cumprod([1, *(1 - filled[slot + 1 :])])
            steps[index, slot, slot + 1 : division] = all_empty[:-1] * filled[slot + 1 :]
            steps[index, slot, EDGE] = all_empty[-1]
    return steps


_DEFAULT_STEPS = _default_steps()
