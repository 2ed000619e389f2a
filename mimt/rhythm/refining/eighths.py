"""Two bars of 7/8 or 5/8 last a whole number of quarters, and so pass for one of 7/4 or 5/4."""

from dataclasses import replace

import numpy as np

from mimt.music.signatures import Meter
from mimt.rhythm.decoding.grid import SAME_SECONDS, BeatGrid
from mimt.rhythm.features.beat_table import SLOTS, BeatTable
from mimt.rhythm.features.note_table import NoteTable
from mimt.rhythm.features.volumes import at_beat

# The rhythm's correlation over half a bar must reach this share of that over a whole one.
_ALIKE = 0.7


def in_eighths_if_halved(grid: BeatGrid, notes: NoteTable) -> BeatGrid:
    count = grid.meter.numerator
    if grid.meter not in (Meter(5, 4), Meter(7, 4)) or len(set(grid.meters)) > 1:
        return grid
    if len(grid.lines) < 3 or np.any(np.diff(grid.lines) != count):
        return grid
    # The first note may be on the eighth before the first quarter.
    early = int(notes["onset"][0] < grid.beats[0] - SAME_SECONDS)
    eighths = at_beat(grid.beats, np.arange(-early, 2 * len(grid.beats) - 1) / 2)
    rhythm = BeatTable.of(notes, eighths).attacks[:, : SLOTS // 3].sum(axis=1)
    rhythm -= rhythm.mean(axis=0)
    half, whole = (np.mean(rhythm[lag:] * rhythm[:-lag]) for lag in (count, 2 * count))
    if whole <= 0 or half < _ALIKE * whole:
        return grid
    halved = BeatGrid.regular(eighths, early + 2 * int(grid.lines[0]), Meter(count, 8))
    return replace(halved, cross_check=grid.cross_check)
