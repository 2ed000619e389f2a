"""Find the sections in which the drummer moves the snare from beats two and four to beat three."""

from itertools import groupby, repeat

import numpy as np

from mimt.music.transcription import Direction
from mimt.music.viterbi import cheapest_path
from mimt.rhythm.decoding.grid import BeatGrid
from mimt.rhythm.features.note_table import NoteTable, snare_forces

# A bar that is plainly in one feel counts 1, and a change of feel costs this much.
_CHANGE = 1.2
# A bar with no snare leans this far towards the usual feel.
_USUAL = 0.3
# Fewer bars are a fill. Half time is heard only against at least as many with a backbeat.
_MIN_BARS = 4


def half_time_sections(grid: BeatGrid, notes: NoteTable) -> tuple[Direction, ...]:
    forces = snare_forces(notes, grid.beats)
    if grid.meter.beats_per_bar != 4 or not forces.any():
        return ()
    first, second, third, fourth = (forces.take(grid.lines + n, mode="clip") for n in range(4))
    hit = np.median(forces[forces > 0])
    halved = np.clip((third - first - second - fourth) / hit, 0, 1)
    backbeat = np.clip((2 * np.minimum(second, fourth) - first - third) / hit, 0, 1)
    costs = np.c_[-backbeat, _USUAL - (1 + _USUAL) * halved]
    path = np.array(cheapest_path(costs, repeat(_CHANGE * (1 - np.eye(2)))))
    if backbeat[path == 0].sum() < max(_MIN_BARS, 0.1 * len(path)):
        return ()
    times = np.append(grid.beats[grid.lines], grid.beats[-1]).tolist()
    runs = [list(bars) for feel, bars in groupby(range(len(path)), path.__getitem__) if feel]
    return tuple(
        Direction(times[bars[0]], times[bars[-1] + 1], "half-time")
        for bars in runs
        if len(bars) >= _MIN_BARS
    )
