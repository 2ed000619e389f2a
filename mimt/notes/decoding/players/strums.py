"""A guitarist holds one shape through several strokes: judge those strokes together."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from scipy.special import logit

from mimt.notes.network.constants import DecoderConstants
from mimt.notes.network.envelopes import LOWEST_PITCH, PITCHES

Candidates = NDArray[np.void]

_STRING_GAP_SECONDS = 0.045  # between the strings of one stroke
_LONGEST_STROKE_SECONDS = 0.12
_LONGEST_REST_SECONDS = 1.0
_MOST_STROKES = 16  # in one run of a shape
_MIN_STRINGS = 2

# In log odds. Sure notes outweigh a change of shape, so a picked pattern or a hammer-on stays.
_SUREST = 5.0


def with_steady_shapes(
    notes: Candidates, doubtful: Candidates, constants: DecoderConstants
) -> Candidates:
    """Return a guitar's `notes`, with each run of like strokes on the same pitches.

    `doubtful` are the candidates whose confidence is below the guitar's threshold.
    """
    threshold = constants.min_confidence + constants.guitar_margin
    strokes = np.split(notes, np.flatnonzero(np.diff(notes["time"]) > _STRING_GAP_SECONDS) + 1)
    heard = [np.concatenate([_during(stroke, doubtful), stroke]) for stroke in strokes]
    odds = np.full((len(strokes), PITCHES), constants.unheard_string)
    for row, found in zip(odds, heard, strict=True):
        margins = logit(found["confidence"]) - logit(threshold)
        row[found["pitch"] - LOWEST_PITCH] = margins.clip(constants.unheard_string, _SUREST)
    for run in _runs(odds, _follows(strokes), constants.new_shape):
        shape = LOWEST_PITCH + np.flatnonzero(odds[run].sum(axis=0) > 0)
        if run.stop - run.start > 1 and len(shape) >= _MIN_STRINGS:
            for index in range(run.start, run.stop):
                strokes[index] = _on_shape(shape, strokes[index], heard[index], threshold)
    steady = np.concatenate(strokes)
    return steady[np.lexsort((steady["pitch"], steady["time"]))]


def _during(stroke: Candidates, others: Candidates) -> Candidates:
    reach = _STRING_GAP_SECONDS / 2  # so that no two strokes claim one candidate
    first, last = np.searchsorted(others["time"], stroke["time"][[0, -1]] + (-reach, reach))
    return others[first:last]


def _follows(strokes: list[Candidates]) -> NDArray[np.bool_]:
    """Return whether each stroke could go on with the shape of the one before."""
    starts, ends = np.array([stroke["time"][[0, -1]] for stroke in strokes]).T
    is_brisk = ends - starts <= _LONGEST_STROKE_SECONDS
    is_soon = np.diff(starts) <= _LONGEST_REST_SECONDS
    return np.append(False, is_soon & is_brisk[1:] & is_brisk[:-1])


def _runs(
    odds: NDArray[np.float64], follows: NDArray[np.bool_], new_shape: float
) -> Iterator[slice]:
    """Cut the strokes into the runs whose shapes explain them best, and yield the last first."""
    totals = np.cumsum(np.pad(odds, ((1, 0), (0, 0))), axis=0)
    best, starts, earliest = np.zeros(len(totals)), np.zeros(len(totals), int), 0
    for end in range(1, len(totals)):
        earliest = max(earliest, end - _MOST_STROKES) if follows[end - 1] else end - 1
        scores = best[earliest:end] + (totals[end] - totals[earliest:end]).clip(0).sum(axis=1)
        best[end], starts[end] = scores.max() - new_shape, earliest + scores.argmax()
    end = len(odds)
    while end:
        yield slice(starts[end], end)
        end = starts[end]


def _on_shape(
    shape: NDArray[np.intp], stroke: Candidates, heard: Candidates, threshold: float
) -> Candidates:
    """A string that was not heard at all is as early and as loud as the stroke's middle note."""
    strings = np.repeat(stroke[len(stroke) // 2], len(shape))
    strings["pitch"], strings["confidence"] = shape, threshold
    found = heard[np.isin(heard["pitch"], shape)]
    strings[np.searchsorted(shape, found["pitch"])] = found
    return strings
