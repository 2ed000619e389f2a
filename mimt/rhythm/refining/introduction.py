"""Find an introduction that is played in free time, and lay its beats on its notes."""

import numpy as np

from mimt.music.transcription import Direction
from mimt.rhythm.decoding.grid import BeatGrid
from mimt.rhythm.decoding.tracking import track_loosely
from mimt.rhythm.features.attacks import ON_TIME_SECONDS, distances, share_in_time
from mimt.rhythm.features.curves import near
from mimt.rhythm.features.frames import Array, frame_count, pulses
from mimt.rhythm.witnesses.evidence import Evidence

# Less is a pickup or a count-in, and more than this share of the piece is the piece.
_MIN_SECONDS, _MIN_ATTACKS, _MOST_SHARE = 4.0, 6, 0.4
# Against the rest of the piece: the networks' chance of a beat, and the attacks that are in time.
_FAINT, _OUT_OF_TIME = 0.45, 0.7
_ATTACK_REWARD = 8.0


def with_free_introduction(grid: BeatGrid, evidence: Evidence, attacks: Array) -> BeatGrid:
    bar = _first_steady_bar(grid, evidence, attacks)
    if bar is None:
        return grid
    line, meter = int(grid.lines[bar]), grid.meters[bar]
    end, period = grid.beats[line], float(np.median(np.diff(grid.beats[line:])))
    free = attacks[attacks < end - period / 2]
    reward = _ATTACK_REWARD * pulses(np.append(free, end), 1.0, frame_count(end + 0.1))[:, 0] - 1
    beats = track_loosely(reward, 60 / period)
    beats = beats[(beats > free[0] - period / 2) & (beats < end - period / 2)]
    nearest = free[np.abs(beats[:, None] - free).argmin(axis=1)]
    beats = np.where(distances(beats, free) < ON_TIME_SECONDS, nearest, beats)
    earlier = np.arange(len(beats) % meter.beats_per_bar, len(beats), meter.beats_per_bar)
    return BeatGrid(
        np.concatenate([beats, grid.beats[line:]]),
        np.concatenate([earlier, grid.lines[bar:] - line + len(beats)]),
        [*[meter] * len(earlier), *grid.meters[bar:]],
        grid.cross_check,
        (
            Direction(float(free[0]), float(end), "freely"),
            *(direction for direction in grid.directions if direction.onset >= end),
        ),
    )


def _first_steady_bar(grid: BeatGrid, evidence: Evidence, attacks: Array) -> int | None:
    chances = np.mean([near(c.beat, grid.beats).max(axis=1) for c in evidence.curves.values()], 0)
    usual = np.median(chances)
    # The bar line that best parts faint beats before it from plain ones after.
    shortfall = np.append(0, np.cumsum((1 + _FAINT) / 2 * usual - np.minimum(chances, usual)))
    bar = int(shortfall[grid.lines].argmax())
    line, end = grid.lines[bar], grid.beats[grid.lines[bar]]
    free, steady = attacks[attacks < end - ON_TIME_SECONDS], attacks[attacks >= end]
    if len(free) < _MIN_ATTACKS or end - free[0] < _MIN_SECONDS or not line or not len(steady):
        return None
    if line > _MOST_SHARE * len(grid.beats) or chances[:line].mean() > _FAINT * usual:
        return None
    in_time = [share_in_time(some, grid.beats, (2, 3, 4)) for some in (free, steady)]
    return bar if in_time[0] < _OUT_OF_TIME * in_time[1] else None
