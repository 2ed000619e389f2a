"""Follow the band where it slows down or holds a note, and the tracker went on counting."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from mimt.music.transcription import Direction
from mimt.rhythm.decoding.bar_lines import ODD_BAR, lines_with_odd_bars
from mimt.rhythm.decoding.grid import BeatGrid
from mimt.rhythm.features.attacks import ON_TIME_SECONDS, distances, share_in_time, subdivided
from mimt.rhythm.features.frames import Array

# The band is in time if it strikes this many beats in a row, of lengths within this ratio.
_STEADY_BEATS, _STEADY_RATIO = 4, 1.08
# Where less of a piece is in time, the tracker is already following every bend.
_MIN_STEADY_SHARE = 0.5
# A longer stretch without them is a passage of its own.
_LONGEST_SECONDS = 10.0
# In a ritardando each beat is longer than the last, within these ratios, and the last is this slow.
_SLOWING, _MIN_SLOWING, _MIN_SLOWED_BEATS = (0.98, 1.3), 1.18, 3
# Its attacks miss the steady count and meet the slowed one, by these shares.
_MOST_IN_TIME, _LEAST_IN_TIME = 0.65, 0.85
# A hold is this many beats with no attack. A counted break is a whole number of beats, give or
# take this much, and a little more for each beat.
_MIN_HOLD_BEATS, _MISCOUNT, _DRIFT = 2.0, 0.17, 0.02
# A break that needs an odd bar is believed only within this share of that.
_ODD_LEEWAY = 0.3
# In log odds of downbeats: what new bar lines must gain.
_CLEAR_GAIN = 2.0
# A pause is first tried on this many bars either side, or the cost would grow with length squared.
_NEARBY_BARS = 16


def with_pauses(grid: BeatGrid, attacks: Array, gains_at: Callable[[Array], Array]) -> BeatGrid:
    """`gains_at` gives the odds of a bar line on each of some beats."""
    # From the end, so that the indices of earlier stretches hold.
    for last, resumed in reversed(list(_unsteady_stretches(grid.beats, attacks))):
        period = np.diff(grid.beats[last - _STEADY_BEATS + 1 : last + 1]).mean()
        grid, resumed = _from_the_entry(grid, last, resumed, period, attacks)
        start, end = grid.beats[[last, resumed]]
        inside = attacks[(attacks > start + ON_TIME_SECONDS) & (attacks < end - ON_TIME_SECONDS)]
        played = _slowed(start, period, inside, end)
        directions, is_counted = [Direction(float(start), float(end), "ritardando")], False
        if played is None:
            if end - inside.max(initial=start) < _MIN_HOLD_BEATS * period:
                continue
            played = np.arange(start, inside.max(initial=start) + ON_TIME_SECONDS, period)
            miss = abs(((end - start) / period + 0.5) % 1 - 0.5)
            leeway = _MISCOUNT + _DRIFT * (end - start) / period
            is_counted = miss < leeway * (_ODD_LEEWAY if _has_odd_bar(grid, last, resumed) else 1)
            directions = []
        if not directions or end - played[-1] > _SLOWING[1] ** 2 * (played[-1] - played[-2]):
            directions = [replace(one, offset=float(played[-1])) for one in directions]
            directions.append(Direction(float(played[-1]), float(end), "fermata"))
        if whole := _in_whole_bars(grid, last, resumed, played, gains_at):
            grid = replace(whole, directions=(*directions, *grid.directions))
        elif not is_counted:
            grid = _recounted(grid, last, resumed, played, directions)
    return grid


def _from_the_entry(
    grid: BeatGrid, last: int, resumed: int, period: float, attacks: Array
) -> tuple[BeatGrid, int]:
    """After a hold, the band is in time again a beat or two before the tracker is."""
    start, end = grid.beats[[last, resumed]]
    times = np.append(start, attacks[(attacks > start) & (attacks < end + ON_TIME_SECONDS)])
    holds = np.flatnonzero(np.diff(times) >= _MIN_HOLD_BEATS * period)
    entry = times[holds[-1] + 1] if len(holds) else end
    early = round((end - entry) / period)
    if not 0 < early < resumed - last or abs((end - entry) / period - early) > _MISCOUNT:
        return grid, resumed
    beats = grid.beats.copy()
    beats[resumed - early : resumed + 1] = np.linspace(entry, end, early + 1)
    return (
        (replace(grid, beats=beats), resumed - early)
        if (np.diff(beats) > 0).all()
        else (grid, resumed)
    )


def _in_whole_bars(
    grid: BeatGrid, last: int, resumed: int, played: Array, gains_at: Callable[[Array], Array]
) -> BeatGrid | None:
    """Return the grid with the `played` beats alone, if the witnesses like its bars better.

    The tracker's extra beats cost the piece an odd bar, or the bar lines on one side of them.
    """
    count = grid.meter.beats_per_bar
    if len(set(grid.meters)) > 1 or not (resumed - last - len(played)) % count:
        return None
    first, stop = max(last - _NEARBY_BARS * count, 0), resumed + _NEARBY_BARS * count
    lines = grid.lines[(grid.lines >= first) & (grid.lines < stop)] - first
    nearby = BeatGrid(grid.beats[first:stop], lines, grid.meters[: len(lines)])
    is_excerpt = len(lines) and len(nearby.beats) < len(grid.beats)
    if is_excerpt and not _redrawn(nearby, last - first, resumed - first, played, gains_at):
        return None
    return _redrawn(grid, last, resumed, played, gains_at)


def _redrawn(
    grid: BeatGrid, last: int, resumed: int, played: Array, gains_at: Callable[[Array], Array]
) -> BeatGrid | None:
    beats = np.concatenate([grid.beats[:last], played, grid.beats[resumed:]])
    gains = gains_at(beats)
    lines = lines_with_odd_bars(gains, grid.meter.beats_per_bar, ODD_BAR)
    found = replace(grid, beats=beats, lines=lines, meters=[grid.meter] * len(lines))
    is_better = _merit(found, gains) > _merit(grid, gains_at(grid.beats)) + _CLEAR_GAIN
    return found if is_better and not _has_odd_bar(found, last, last + len(played)) else None


def _merit(grid: BeatGrid, gains: Array) -> float:
    odd_bars = np.sum(np.diff(grid.lines) != grid.meter.beats_per_bar)
    return float(gains[grid.lines].sum() - ODD_BAR * odd_bars)


def _unsteady_stretches(beats: Array, attacks: Array) -> Iterator[tuple[int, int]]:
    """Yield the last beat of a steady run, and the first of the next."""
    if len(beats) < 2 * _STEADY_BEATS:
        return
    windows = np.lib.stride_tricks.sliding_window_view
    lengths = windows(np.diff(beats), _STEADY_BEATS - 1)
    is_struck = windows(distances(beats, attacks) < ON_TIME_SECONDS, _STEADY_BEATS).all(axis=1)
    firsts = np.flatnonzero(is_struck & (lengths.max(axis=1) < _STEADY_RATIO * lengths.min(axis=1)))
    if len(firsts) < _MIN_STEADY_SHARE * len(beats):
        return
    for last, resumed in zip(firsts + _STEADY_BEATS - 1, firsts[1:], strict=False):
        if resumed > last + 1 and beats[resumed] - beats[last] < _LONGEST_SECONDS:
            yield int(last), int(resumed)


def _has_odd_bar(grid: BeatGrid, last: int, resumed: int) -> bool:
    return any(
        end - start != meter.beats_per_bar and start <= resumed and end > last - meter.beats_per_bar
        for start, end, meter in zip(grid.lines, grid.lines[1:], grid.meters, strict=False)
    )


def _slowed(start: float, period: float, attacks: Array, end: float) -> Array | None:
    """Return ever longer beats from `start` that explain the attacks, if the steady ones do not."""
    beats, length = [start], period
    while True:
        ratios = (attacks - beats[-1]) / length
        fitting = attacks[(ratios > _SLOWING[0]) & (ratios < _SLOWING[1])]
        if not len(fitting):
            break
        beats.append(fitting[0])
        length = beats[-1] - beats[-2]
    # The beat that leads into the steady count may be one of them.
    closes = _SLOWING[0] < (end - beats[-1]) / length < _SLOWING[1]
    length = end - beats[-1] if closes else length
    if len(beats) + closes <= _MIN_SLOWED_BEATS or length < _MIN_SLOWING * period:
        return None
    steady = np.arange(start, end + period, period)
    slowed = np.append(
        beats, end if closes else min(beats[-1] + length**2 / np.diff(beats)[-2], end)
    )
    # Within a slowing beat, the first half is the shorter.
    misses = [distances(attacks, subdivided(slowed, parts)) for parts in (2, 3, 4)]
    explained = max(np.mean(miss < ON_TIME_SECONDS) for miss in misses)
    if explained < _LEAST_IN_TIME or share_in_time(attacks, steady, (3, 4)) > _MOST_IN_TIME:
        return None
    return np.array(beats)


def _recounted(
    grid: BeatGrid, last: int, resumed: int, played: Array, directions: list[Direction]
) -> BeatGrid:
    """Put these beats from `last` on. The final one lasts until the count fits the bars after."""
    before = grid.lines <= last
    after = grid.lines >= resumed
    if not (before.any() and after.any()):
        return grid
    # A short bar just before the pause was only making room for its extra beats.
    bar = int(before.sum()) - 1
    if bar and grid.lines[bar] - grid.lines[bar - 1] < grid.meters[bar - 1].beats_per_bar:
        before[bar] = False
    line, following = int(grid.lines[before][-1]), int(grid.lines[after][0])
    meter = grid.meters[int(before.sum()) - 1]
    counted = last - line + len(played) + following - resumed
    held = np.linspace(played[-1], grid.beats[resumed], 2 + -counted % meter.beats_per_bar)[1:-1]
    # Beats that would have to hurry to fill the bar are no pause.
    if (grid.beats[resumed] - played[-1]) / (len(held) + 1) < np.diff(
        grid.beats[last - 1 : last + 1]
    )[0]:
        return grid
    beats = np.concatenate([grid.beats[:last], played, held, grid.beats[resumed:]])
    later = grid.lines[after] + len(beats) - len(grid.beats)
    between = np.arange(line, later[0], meter.beats_per_bar)[1:]
    meters = [*grid.meters[: before.sum()], *[meter] * len(between), *grid.meters[-after.sum() :]]
    lines = np.concatenate([grid.lines[before], between, later])
    return BeatGrid(beats, lines, meters, grid.cross_check, (*directions, *grid.directions))
