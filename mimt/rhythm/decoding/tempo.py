"""Name the tempo of a row of beats, and mark the changes that last."""

from collections.abc import Callable
from itertools import pairwise, repeat

import numpy as np

from mimt.music.transcription import TempoChange
from mimt.music.viterbi import cheapest_path
from mimt.rhythm.features.frames import Array, Indices

# A beat this much longer or shorter than the median is a pause or a slip.
_STEADY_RATIO = 1.2
# A player notices a change of this ratio; it earns a mark if it holds for about these seconds.
_STEP, _LASTING_SECONDS = 1.07, 8.0
_TEMPO_CHOICES = np.arange(np.log(15), np.log(1200), 0.02)


def mean_tempo(beats: Array) -> float:
    """Return the beats a minute, leaving out pauses. A mean is finer than the beats' own clock."""
    gaps = np.diff(beats)
    middle = np.quantile(gaps, 0.5, method="nearest")
    return round(float(60 / gaps[np.abs(np.log(gaps / middle)) < np.log(_STEADY_RATIO)].mean()), 1)


def median_tempo(beats: Array) -> float:
    """Moraru's estimate."""
    return round(float(np.median(60 / np.diff(beats))), 1)


def tempo_marks(
    beats: Array, lines: Indices, estimate: Callable[[Array], float] = mean_tempo
) -> tuple[float, tuple[TempoChange, ...]]:
    """Return the tempo that holds longest, and the marks if there is more than one."""
    starts = [0, *_change_lines(beats, lines)]
    # Neighbours that turn out alike are one section, the most alike first.
    while True:
        spans = list(pairwise([*starts, len(beats) - 1]))
        tempos = [estimate(beats[first : last + 1]) for first, last in spans]
        steps = np.abs(np.diff(np.log(tempos)))
        if not len(steps) or steps.min() >= np.log(_STEP):
            break
        del starts[steps.argmin() + 1]
    marks = tuple(TempoChange(float(beats[s]), t) for s, t in zip(starts, tempos, strict=True))
    longest = int(np.argmax([beats[last] - beats[first] for first, last in spans]))
    return tempos[longest], marks if len(marks) > 1 else ()


def _change_lines(beats: Array, lines: Indices) -> list[int]:
    if len(lines) < 3:
        return []
    seconds = np.diff(beats[lines])
    log_tempo = np.log(60 * np.diff(lines) / seconds)
    # The freer the playing, the more it takes to make a change stand out.
    unrest = np.median(np.abs(np.diff(log_tempo)))
    change = _LASTING_SECONDS * (np.log(_STEP) + 5 * unrest)
    # One bar, however far off, is a pause and no new tempo.
    costs = np.minimum(np.abs(log_tempo[:, None] - _TEMPO_CHOICES) * seconds[:, None], change / 3)
    path = cheapest_path(costs, repeat(change * (1 - np.eye(len(_TEMPO_CHOICES)))))
    return [int(line) for line in lines[1:-1][np.diff(path) != 0]]
