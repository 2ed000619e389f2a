"""Follow a beat through a curve: the sequence of times that best trades peaks against steadiness.

This is the model of madmom's beat decoder (Krebs, Böck and Widmer, 2015), searched from beat to
beat. Its one table takes at most 60 kB for each second of music, a third of the audio's own size.
"""

from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import as_strided
from scipy.ndimage import median_filter

from mimt.rhythm.features.frames import FRAME_RATE, Array, Indices

# Periods are whole ticks, and a frame is too coarse for that: 7% of a beat at 210 a minute.
_TICK_RATE = 100
SLOWEST, FASTEST = 38.0, 270.0
# Costs are in units of the curve's log odds. A change of tempo by a ratio r costs
# stiffness * |ln r|, but never more than a fresh start does.
STIFF, SUPPLE, _LOOSE = 60.0, 18.0, 3.0
_FRESH_START = 30.0
# A track may stray from its guide by this ratio's logarithm for free; beyond it, each second costs.
_LEEWAY = {STIFF: 0.1, SUPPLE: 0.2}
_STRAYING = 150.0
# A reward is for a beat this long, and longer beats earn more, so that no level wins by numbers.
_USUAL_SECONDS = 0.5
_GUIDE_SECONDS = 15
# A jump by nearly one of these ratios is the tracker's change of level, not the players' of tempo.
_LEVELS, _CROSS_LEVELS, _JUMP_TOLERANCE = (2.0, 3.0, 4.0), (3 / 2, 4 / 3), 0.06

# The cost per second of each of these log tempos (columns) in each of these seconds (rows).
TempoCost = Callable[[Indices, Array], Array]


def track_freely(reward: Array, stiffness: float, cost: TempoCost) -> Array:
    """Return beat times at any tempo. `reward` is each frame's log odds of being a beat."""
    return _best_beats(reward, SLOWEST, FASTEST, stiffness, cost)


def track_near(reward: Array, stiffness: float, guide: Array) -> Array:
    """Return beat times whose tempo stays near `guide`, which has a tempo for each second."""
    leeway, log_guide = _LEEWAY[stiffness], np.log(guide)

    def cost(seconds: Indices, log_tempos: Array) -> Array:
        wanted = log_guide.take(seconds, mode="clip")
        return _STRAYING * np.maximum(np.abs(log_tempos - wanted[:, None]) - leeway, 0) ** 2

    reach = np.exp(2.5 * leeway)
    return _best_beats(reward, guide.min() / reach, guide.max() * reach, stiffness, cost)


def track_loosely(reward: Array, tempo: float) -> Array:
    """Return beats that bend to whatever is struck, within an octave of this tempo."""

    def no_cost(seconds: Indices, log_tempos: Array) -> Array:
        return np.zeros((len(seconds), len(log_tempos)))

    return _best_beats(reward, tempo / 2, tempo * 1.4, _LOOSE, no_cost)


def tempo_guides(beats: Array, seconds: float) -> list[Array]:
    """Return the beats' tempo for each second, smoothed and kept at one beat level throughout.

    A jump by 3 to 2 may be the tracker's or the players', so it gives a guide for each case.
    """
    at = np.searchsorted(beats[1:-1], np.arange(int(seconds) + 1))
    log_tempo = median_filter(np.log(60 / np.diff(beats))[at], _GUIDE_SECONDS, mode="reflect")
    kept, undone = (
        _at_one_level(log_tempo, ratios) for ratios in (_LEVELS, _LEVELS + _CROSS_LEVELS)
    )
    return [kept] if np.allclose(kept, undone) else [kept, undone]


def _at_one_level(log_tempo: Array, ratios: tuple[float, ...]) -> Array:
    jumps = np.outer([1, -1], np.log(ratios)).ravel()
    level, offset = log_tempo.copy(), 0.0
    for second in range(1, len(level)):
        # A change of level can take a few seconds.
        jump = log_tempo[second] + offset - np.median(level[max(0, second - 8) : second])
        nearest = jumps[np.abs(jumps - jump).argmin()]
        offset -= nearest * (abs(nearest - jump) < _JUMP_TOLERANCE)
        level[second] += offset
    level += np.quantile(log_tempo - level, 0.5, method="nearest")
    return np.exp(median_filter(level, _GUIDE_SECONDS, mode="reflect"))


def _best_beats(
    reward: Array, slowest: float, fastest: float, stiffness: float, cost: TempoCost
) -> Array:
    periods = np.arange(max(int(60 * _TICK_RATE / fastest), 5), int(60 * _TICK_RATE / slowest) + 2)
    shortest, longest = int(periods[0]), int(periods[-1])
    ticks = len(reward) * _TICK_RATE // FRAME_RATE
    seconds, log_tempos = periods / _TICK_RATE, np.log(60 * _TICK_RATE / periods)
    slope = (stiffness * np.log(periods)).astype(np.float32)
    gain = np.interp(np.arange(ticks) * FRAME_RATE / _TICK_RATE, np.arange(len(reward)), reward)
    # The first beat may lie before the sound and the last after it; neither earns anything.
    whole_seconds = (ticks + longest) // _TICK_RATE + 1
    gain = np.pad(gain, (0, whole_seconds * _TICK_RATE - ticks)).astype(np.float32)
    # The best total of a track whose last beat is at this tick and has this period.
    totals = np.outer(gain, np.sqrt(seconds / _USUAL_SECONDS).astype(np.float32))
    costs = cost(np.arange(whole_seconds), log_tempos) * seconds
    totals.reshape(whole_seconds, _TICK_RATE, -1)[:] -= costs[:, None].astype(np.float32)
    # The same cells, by the tick of the beat before.
    row, cell = totals.strides
    following = as_strided(totals[shortest:], (ticks, len(periods)), (row, row + cell))

    for start in range(0, ticks, shortest):  # no beat this near depends on another
        block = totals[start : min(start + shortest, ticks)]
        slower = np.maximum.accumulate(block + slope, axis=1) - slope
        faster = np.maximum.accumulate((block - slope)[:, ::-1], axis=1)[:, ::-1] + slope
        afresh = block.max(axis=1, keepdims=True) - _FRESH_START
        following[start : start + shortest] += np.maximum(np.maximum(slower, faster), afresh)

    is_last = np.arange(longest)[:, None] < periods
    ends = np.where(is_last, totals[ticks : ticks + longest], -np.inf)
    beyond, column = divmod(int(ends.argmax()), len(periods))
    path = [ticks + beyond, ticks + beyond - periods[column]]
    while path[-1] >= 0:
        changes = np.minimum(np.abs(slope - slope[column]), _FRESH_START)
        column = int((totals[path[-1]] - changes).argmax())
        path.append(path[-1] - periods[column])
    return np.array(path[::-1]) / _TICK_RATE
