"""Gradual changes: hairpins, ritardandos and accelerandos. Fermatas too, which are sudden."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from mimt.music.transcription import Direction, DirectionKind, Note

# A ramp starts from the level of this many beats before it.
STEADY_BEATS = 4
# It changes by this many times its own scatter, and the scatter of the beats before it.
CLEARNESS = 6.5
# It fits better than a sudden step would, by this ratio of squared errors.
OVER_A_STEP = 0.6
# The beats of a hairpin, and its least change in velocity.
HAIRPIN_BEATS, HAIRPIN_VELOCITY = (6, 8, 10, 12, 16), 26.0
# The beats of a change of pace, and its least change in the logarithm of their length.
PACE_BEATS, PACE_CHANGE = (3, 4, 6, 8, 12, 16), 0.2
# Notes are played in this share of its beats; on them, within this time, for a change of pace.
PLAYED_SHARE, ON_BEAT_SECONDS = 0.7, 0.05
# A fermata's beat is this many times as long as those around it, and its last part has no attack.
FERMATA_RATIO, FERMATA_STILL_SHARE = (1.7, 8.0), 0.55


def hairpins(notes: Sequence[Note], beats: Sequence[float]) -> Iterator[Direction]:
    if len(beats) < 2:
        return
    onsets, force = np.array([(note.onset, note.velocity) for note in notes]).T
    which = np.clip(np.searchsorted(beats, onsets + ON_BEAT_SECONDS) - 1, 0, len(beats) - 2)
    counts = np.bincount(which, minlength=len(beats) - 1)
    played = np.flatnonzero(counts)
    loudness = np.bincount(which, force)[played] / counts[played]
    every = np.interp(np.arange(len(counts)), played, loudness)
    for start, stop, change in _ramps(every, HAIRPIN_BEATS, HAIRPIN_VELOCITY):
        if (counts[start:stop] > 0).mean() >= PLAYED_SHARE:
            kind: DirectionKind = "crescendo" if change > 0 else "diminuendo"
            yield Direction(beats[max(start - 1, 0)], beats[stop - 1], kind)


def changes_of_pace(beats: Sequence[float], onsets: np.ndarray) -> Iterator[Direction]:
    """`onsets` are all the band's, in order: without them, beats are only the tracker's guess."""
    steps = np.diff(beats)
    pauses = list(_fermatas(np.array(beats), onsets))
    for index in pauses:
        steps[index] = steps[index - 1]
        yield Direction(beats[index], beats[index + 1], "fermata")
    for start, stop, change in _ramps(np.log(steps), PACE_BEATS, PACE_CHANGE):
        own = np.array(beats[start : stop + 1])
        counts = np.searchsorted(onsets, own + ON_BEAT_SECONDS) - np.searchsorted(
            onsets, own - ON_BEAT_SECONDS
        )
        if (counts > 0).mean() >= PLAYED_SHARE:
            yield Direction(
                beats[start], beats[stop], "ritardando" if change > 0 else "accelerando"
            )


def _fermatas(beats: np.ndarray, onsets: np.ndarray) -> Iterator[int]:
    steps = np.diff(beats)
    for index in np.flatnonzero(steps[1:-1] > 1.3 * np.minimum(steps[:-2], steps[2:])) + 1:
        before, after = steps[max(0, index - STEADY_BEATS) : index], steps[index + 1 :]
        usual = max(np.median(before), np.median(after[:STEADY_BEATS]))
        start, end = beats[index : index + 2]
        still = end - FERMATA_STILL_SHARE * steps[index]
        leading, inside, _, following = np.diff(
            np.searchsorted(
                onsets, [start - 4 * usual, still, end - 0.08, end - 0.08, end + 4 * usual]
            )
        )
        is_long = FERMATA_RATIO[0] <= steps[index] / usual <= FERMATA_RATIO[1]
        if is_long and leading and following and not inside and steps[index] > 1.25 * before[-1]:
            yield int(index)


def _ramps(
    series: np.ndarray, lengths: Iterable[int], least: float
) -> list[tuple[int, int, float]]:
    """Return the start, the stop and the change of each ramp that leaves a steady level."""
    found = []
    for length in (each for each in lengths if STEADY_BEATS + each <= len(series)):
        windows = sliding_window_view(series, STEADY_BEATS + length)
        windows = windows - windows.mean(axis=1, keepdims=True)
        total = (windows**2).sum(axis=1)
        places = np.arange(1 - STEADY_BEATS, length + 1)
        ramp = np.maximum(places, 0) / length
        ramp -= ramp.mean()
        change = windows @ ramp / (ramp @ ramp)
        error = np.maximum(total - change**2 * (ramp @ ramp), 0)
        steps = (places >= places[1:, None]).astype(float)
        steps -= steps.mean(axis=1, keepdims=True)
        step_error = total - ((windows @ steps.T) ** 2 / (steps**2).sum(axis=1)).max(axis=1)
        scatter = np.sqrt(error / (len(places) - 2))
        is_clear = np.abs(change) >= np.maximum(least, CLEARNESS * scatter)
        for index in np.flatnonzero(is_clear & (error <= OVER_A_STEP * step_error)).tolist():
            merit = abs(change[index]) - CLEARNESS / 2 * scatter[index]
            start = index + STEADY_BEATS
            found.append((merit, start, start + length, float(change[index])))
    chosen: list[tuple[int, int, float]] = []
    for _, start, stop, change_in_all in sorted(found, reverse=True):
        if all(stop <= first or last <= start for first, last, _ in chosen):
            chosen.append((start, stop, change_in_all))
    return sorted(chosen)
