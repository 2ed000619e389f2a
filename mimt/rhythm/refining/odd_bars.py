"""Put in the single bars of another meter that the user states."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mimt.music.signatures import Meter
from mimt.music.transcription import Transcription
from mimt.rhythm.decoding.grid import SAME_SECONDS, BeatGrid
from mimt.rhythm.features.frames import Array
from mimt.rhythm.features.volumes import at_beat

# A stated odd bar takes the place of a found one of its length within this many bars.
_MOVED_BARS = 32
# People type a time to the second.
_TYPED_SECONDS = 0.75
# A stated time that is a bar line outweighs any evidence against it.
_CERTAIN = 1e6
# A tracker that meets half a beat too many is back in step after this many beats.
_RECOVERY_BEATS = 4


def with_odd_bars(
    grid: BeatGrid, stated: Sequence[tuple[float, Meter]], gains: Array, downbeat: float | None
) -> BeatGrid:
    """Each takes the bar line nearest to its time. `gains` are each beat's odds of a bar line."""
    # A time inside a bar that is odd already means that bar.
    for bar in _odd_ones(grid):
        start, end = grid.beats[grid.lines[bar : bar + 2]]
        stated = [(start if start < t < end - SAME_SECONDS else t, meter) for t, meter in stated]
    gains = gains.astype(float)
    for seconds in [time for time, _ in stated] + ([] if downbeat is None else [downbeat]):
        gains[grid.lines[np.abs(grid.beats[grid.lines] - seconds) <= SAME_SECONDS]] += _CERTAIN
    odd, usual = _odd_and_usual(grid, stated)
    # The old bar lines were right before the odd bar or after it, and the evidence says which.
    choices = [_walk(grid.beats, first, odd, usual) for first in range(usual[0].beats_per_bar)]

    def merit(choice: tuple[list[float], list[Meter]]) -> tuple[int, float]:
        places, meters = choice
        starts = zip(at_beat(grid.beats, np.array(places)), meters, strict=False)
        met = {
            t for at, own in starts for t, m in stated if own == m and abs(at - t) <= _TYPED_SECONDS
        }
        return len(met), gains[[int(place) for place in places[:-1] if place % 1 == 0]].sum()

    places, meters = max(choices, key=merit)
    counts = [
        np.linspace(start, end, meter.beats_per_bar, endpoint=False)
        for start, end, meter in zip(places, places[1:], meters, strict=False)
    ]
    lines = int(places[0]) + np.cumsum([0, *map(len, counts[:-1])])
    beats = np.concatenate([np.arange(places[0]), *counts])
    if len(beats) == 1:  # the piece is one bar of one beat, whose end is all that gives it a tempo
        beats = np.append(beats, places[-1])
    beats = beats[: max(np.searchsorted(beats, len(grid.beats) - 0.75), lines[-1] + 1, 2)]
    return replace(grid, beats=at_beat(grid.beats, beats), lines=lines, meters=meters)


def odd_bars(transcription: Transcription) -> list[tuple[float, Meter]]:
    """Return the time and the meter of each single bar that differs from those around it."""
    if len(transcription.downbeats) < 2:
        return []
    grid = BeatGrid.of(transcription)
    return [(float(grid.beats[grid.lines[n]]), own) for n, (own, _) in _odd_ones(grid).items()]


def _odd_ones(grid: BeatGrid) -> dict[int, tuple[Meter, bool]]:
    """By bar: its meter, and whether it was found. A stated one has a change of meter to itself."""
    odd = {}
    for bar, (meter, length) in enumerate(zip(grid.meters, np.diff(grid.lines), strict=False)):
        if length != meter.beats_per_bar:
            odd[bar] = Meter(int(length) * (3 if meter.is_compound else 1), meter.denominator), True
        elif meter not in (grid.meter, grid.meters[bar + 1], *grid.meters[max(bar - 1, 0) : bar]):
            odd[bar] = meter, False
    return odd


def _odd_and_usual(
    grid: BeatGrid, stated: Sequence[tuple[float, Meter]]
) -> tuple[list[tuple[float, Meter, float]], list[Meter]]:
    """Return the odd bars (place in beats, meter, length in beats), and each beat's usual meter."""
    old, lengths = _odd_ones(grid), np.diff(grid.lines)
    meters = [grid.meters[bar + (bar in old)] for bar in range(len(grid.meters))]
    bars = np.maximum(np.searchsorted(grid.lines, np.arange(len(grid.beats)), "right") - 1, 0)
    usual, odd = [meters[bar] for bar in bars], []
    for seconds, meter in stated:
        place = float(np.interp(seconds, grid.beats, np.arange(len(grid.beats))))
        bar = int(np.abs(grid.lines - place).argmin())
        moved = [
            n for n, own in old.items() if own == (meter, True) and abs(n - bar) <= _MOVED_BARS
        ]
        old.pop(bar if bar in old else min(moved, key=lambda n: abs(n - bar), default=-1), None)
        length = meter.beats_per_bar * meter.beat_length / usual[round(place)].beat_length
        odd.append((place, meter, float(length)))
    odd += [(float(grid.lines[n]), meter, float(lengths[n])) for n, (meter, _) in old.items()]
    return sorted(odd, key=lambda bar: bar[0]), usual


def _walk(
    beats: Array, first: int, odd: Sequence[tuple[float, Meter, float]], usual: Sequence[Meter]
) -> tuple[list[float], list[Meter]]:
    """Return each bar's place in beats, with one more for the end, and each bar's meter."""
    places, meters, waiting = [float(min(first, len(beats) - 1))], [], list(odd)
    while (place := places[-1]) <= len(beats) - 1:
        meter = usual[min(int(place) + 1, len(usual) - 1)]
        end = place + meter.beats_per_bar
        if waiting and (waiting[0][0] <= (place + end) / 2 or end > len(beats) - 1):
            _, meter, length = waiting.pop(0)
            end = place + length if length % 1 == 0 else _off_beat_end(beats, place, length)
        places.append(end)
        meters.append(meter)
    return places, meters


def _off_beat_end(beats: Array, place: float, length: float) -> float:
    """After a bar like 7/8, the tracker either stays on the off-beat or finds the beat again."""
    earlier, start = at_beat(beats, np.array([place - _RECOVERY_BEATS, place]))
    later = start + (length + _RECOVERY_BEATS) * (start - earlier) / _RECOVERY_BEATS
    tracked = float(np.interp(later, beats, np.arange(len(beats)))) - _RECOVERY_BEATS
    is_back = abs(tracked - round(tracked)) < abs(tracked - place - length)
    return round(tracked) if is_back and round(tracked) > place else place + length
