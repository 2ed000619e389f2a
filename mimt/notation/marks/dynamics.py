"""Mark a dynamic where a part's loudness changes and stays changed."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import groupby, pairwise
from statistics import median

import numpy as np

from mimt.music.viterbi import cheapest_path
from mimt.notation.rhythm.durations import WrittenChord
from mimt.notation.rhythm.grid import TickGrid

# The velocities that notation programs play these marks at.
LEVELS = {"pp": 33, "p": 49, "mp": 64, "mf": 80, "f": 96, "ff": 112}
LEVEL_STEP = 16
# In bars that are one level off: a new mark must put this much right.
# A single bar counts for at most MAX_MISFIT, so a stray bar or two never get a mark.
NEW_MARK, MAX_MISFIT = 6.5, 3.0
# Where there are sections, loudness changes with them, and a riff is not parted from its repeats.
WITHIN_A_SECTION = 16.0


def choose_dynamics(written: Sequence[WrittenChord], grid: TickGrid) -> dict[int, str]:
    """Return the marks by the tick of the chord that carries each."""
    bars = [list(run) for _, run in groupby(written, key=lambda s: grid.bar_index(s.start))]
    loudness = np.array(
        [median(max(n.note.velocity for n in chord.notes) for chord in bar) for bar in bars]
    )
    misfit = ((loudness[:, None] - np.array(list(LEVELS.values()))) / LEVEL_STEP) ** 2
    costs = np.minimum(misfit, MAX_MISFIT + misfit / 100)
    starts = sorted(grid.section_starts)
    sections = [bisect_right(starts, bar[0].start) for bar in bars]
    prices = (WITHIN_A_SECTION if starts and a == b else NEW_MARK for a, b in pairwise(sections))
    path = cheapest_path(costs, (price * (1 - np.eye(len(LEVELS))) for price in prices))
    names = list(LEVELS)
    return {
        bar[0].start: names[level]
        for index, (bar, level) in enumerate(zip(bars, path, strict=True))
        if index == 0 or level != path[index - 1]
    }
