"""What the pitch wheel does to one note: another pitch, a bend, a slide or vibrato."""

from dataclasses import dataclass, replace
from itertools import groupby, pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from mimt.music.transcription import Mark, Note

_STEP_SECONDS, _MOST_STEPS = 0.01, 3000
# A player's wheel comes back from the last note, and leaves for the next, a little off time.
_SETTLING_STEPS = 3
# A pitch is heard as a note once it stays within so many semitones for so many steps.
_STEADY_SEMITONES, _STEADY_STEPS = 0.12, 9
_IN_TUNE_SEMITONES, _ON_A_FRET = 0.35, 0.03
# No string is pushed further than a minor third; a quicker rise from below is only an attack.
_WIDEST_BEND, _SCOOP_STEPS = 3, 12
# Vibrato swings 3 to 11 times a second, for one cycle at least.
_SWING_SEMITONES, _SWING_SECONDS, _LEAST_SWINGS = (0.15, 2.5), (0.04, 0.18), 2


@dataclass(frozen=True)
class _Level:
    """A pitch that the wheel holds, turns back from, starts at or ends at."""

    semitones: int
    first_step: int
    last_step: int
    is_held: bool


def with_wheel(
    note: Note, times: list[float], semitones: list[float], lifted: float, *, has_frets: bool
) -> list[Note]:
    """Return the notes that are heard. The wheel is at `semitones[i]` from `times[i]`."""
    if len(semitones) == 1:
        return [replace(note, pitch=note.pitch + _nearest(semitones[0]))]
    steps = np.arange(note.onset, lifted, max(_STEP_SECONDS, (lifted - note.onset) / _MOST_STEPS))
    margin = min(_SETTLING_STEPS, len(steps) // 4)
    steps = steps[margin : len(steps) - margin] if len(steps) else np.array([note.onset])
    curve = np.array(semitones)[(np.searchsorted(times, steps, side="right") - 1).clip(0)]
    marks: tuple[Mark, ...] = ("vibrato",) if _flatten_vibrato(curve, steps) else ()
    levels = _levels(curve)
    if has_frets and len(levels) > 1 and _begins_bend(*levels[:2]):
        levels[0] = replace(levels[0], is_held=True)
    while levels and not levels[0].is_held:
        del levels[0]
    base = levels[0].semitones if levels else _nearest(float(np.median(curve)))
    notes = [replace(note, pitch=note.pitch + base)]
    for before, level in pairwise(levels):
        last, rise = notes[-1], level.semitones - base
        way = curve[max(before.last_step - 2, 0) : level.first_step + 3]
        glides, by_frets = _glides(way), np.abs(way - np.rint(way)).max() < _ON_A_FRET
        if has_frets and glides and not by_frets and 0 < rise <= _WIDEST_BEND:
            notes[-1] = replace(last, bend=max(last.bend, float(rise)))
        elif level.is_held and not 0 <= rise <= last.bend:
            time, base = (
                float(steps[(before.last_step + level.first_step + 1) // 2]),
                level.semitones,
            )
            jump: Mark = ("hammer-on" if rise > 0 else "pull-off") if has_frets else "slur"
            link: Mark = "slide" if glides else jump
            arrived = replace(note, onset=round(time, 6), pitch=note.pitch + base, marks=(link,))
            if time > last.onset:
                notes[-1:] = [replace(last, offset=arrived.onset), arrived]
    longest = max(notes, key=lambda each: each.offset - each.onset)
    return [replace(n, marks=n.marks + marks) if n is longest else n for n in notes]


def slides_by(times: list[float], semitones: list[float], lifted: float) -> int:
    """Return how far the wheel glides as the key lifts, or 0 if it is at rest by then."""
    if not _glides(np.array(semitones)) or lifted - times[-1] > _STEADY_STEPS * _STEP_SECONDS / 2:
        return 0
    return _nearest(semitones[-1]) - _nearest(semitones[0])


def _nearest(semitones: float) -> int:
    """A quarter tone counts as the key that was struck."""
    return int(semitones + np.copysign(0.4, semitones))


def _glides(curve: NDArray[np.float64]) -> bool:
    return len(np.unique(curve)) > 2


def _begins_bend(first: _Level, second: _Level) -> bool:
    is_scoop = first.semitones < 0 and second.first_step < _SCOOP_STEPS
    return 0 < second.semitones - first.semitones <= _WIDEST_BEND and not is_scoop


def _levels(curve: NDArray[np.float64]) -> list[_Level]:
    nearest = np.rint(curve).astype(int)
    in_tune = np.abs(curve - nearest) <= _IN_TUNE_SEMITONES
    in_tune[0] = True
    passed = []
    for semitones, run in groupby(np.flatnonzero(in_tune).tolist(), nearest.tolist().__getitem__):
        first, *_, last = 2 * list(run)
        windows = sliding_window_view(curve[first : last + 1], min(_STEADY_STEPS, last - first + 1))
        is_steady = np.ptp(windows, axis=1).min() <= _STEADY_SEMITONES
        passed.append(_Level(semitones, first, last, is_steady and last - first >= _STEADY_STEPS))
    around = zip([passed[0], *passed], passed, [*passed[1:], passed[-1]], strict=False)
    return [
        level
        for before, level, after in around
        if level.is_held
        or (level.semitones - before.semitones) * (after.semitones - level.semitones) <= 0
    ]


def _flatten_vibrato(curve: NDArray[np.float64], steps: NDArray[np.float64]) -> bool:
    """Put the pitch that is meant in the place of any vibrato, and say whether there was one."""

    def is_swing(turns: tuple[int, int]) -> bool:
        seconds, width = steps[turns[1]] - steps[turns[0]], abs(curve[turns[1]] - curve[turns[0]])
        return _SWING_SECONDS[0] <= seconds <= _SWING_SECONDS[1] and width <= _SWING_SEMITONES[1]

    runs = [list(run) for swings, run in groupby(pairwise(_turns(curve)), is_swing) if swings]
    runs = [run for run in runs if len(run) >= _LEAST_SWINGS]
    struck = _nearest(curve[0])
    for run in runs:
        # Of many swings, the first and last may be part of a bend's way up and down.
        first, last = (run[1][0], run[-1][0]) if len(run) > 3 else (run[0][0], run[-1][1])
        inner = curve[first : last + 1]
        low, high = inner.min() - _IN_TUNE_SEMITONES, inner.max() + _IN_TUNE_SEMITONES
        # A guitarist's vibrato goes only upwards, so its middle is not its pitch.
        meant = struck if low <= struck <= high else round((low + high) / 2)
        reach = run[0][1] - run[0][0]
        span = curve[max(run[0][0] - reach, 1) : run[-1][1] + reach + 1]
        span[(span >= low) & (span <= high)] = meant
    return bool(runs)


def _turns(curve: NDArray[np.float64]) -> list[int]:
    """Return the steps at which the wheel turns back by a swing's width or more."""
    turns, extreme, direction = [], 0, 0
    values = curve.tolist()
    for step, value in enumerate(values):
        move = value - values[extreme]
        if move * direction > 0:
            extreme = step
        elif abs(move) >= _SWING_SEMITONES[0]:
            turns += [extreme] if direction else []
            extreme, direction = step, 1 if move > 0 else -1
    return [*turns, extreme]
