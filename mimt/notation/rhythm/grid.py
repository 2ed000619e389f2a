"""The beats and bars that the music is written on, from before its first note to past its last."""

import math
from bisect import bisect_right
from collections import Counter
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import pairwise

import numpy as np

from mimt.errors import MimtError
from mimt.music.signatures import Meter
from mimt.music.transcription import Transcription
from mimt.storage.limits import MAX_BEATS

# Ticks per beat: the least number that every subdivision of a beat divides.
TICKS = 720
FALLBACK_TEMPO = 120.0
# Faster than 600 a minute is no beat, but the same beat reported twice.
MIN_BEAT_SECONDS = 0.1
# Nothing rings for longer than this after the last note of a piece has begun.
MAX_FINAL_SECONDS = 30.0
# A note in this part of a held beat, counted at the pace before it, divides the beat.
PAUSE_PHASES = (0.15, 0.9)


@dataclass(frozen=True)
class BarShape:
    """How a bar is counted: `beats` of `beat_length` whole notes each."""

    beats: int
    beat_length: Fraction

    @property
    def is_compound(self) -> bool:
        return self.beat_length.numerator == 3

    @property
    def ticks(self) -> int:
        return self.beats * TICKS

    @property
    def meter(self) -> Meter:
        return Meter(self.beats * self.beat_length.numerator, self.beat_length.denominator)

    def length_of(self, ticks: int) -> Fraction:
        return self.beat_length * ticks / TICKS


@dataclass(frozen=True)
class GridBar:
    """A bar that starts at tick `start`. The page leaves out a pickup's first `skipped` ticks."""

    start: int
    shape: BarShape
    skipped: int = 0

    @property
    def end(self) -> int:
        return self.start + self.shape.ticks


@dataclass(frozen=True, eq=False)
class TickGrid:
    """Beat `i` is tick `i * TICKS`, and was played at `seconds[i]`.

    `section_starts` has the tick of each bar line on which a section begins. `pauses` has a time
    within each beat that is held under a fermata.
    """

    seconds: np.ndarray
    bars: tuple[GridBar, ...]
    section_starts: frozenset[int] = frozenset()
    pauses: tuple[float, ...] = ()

    @property
    def usual_beat_seconds(self) -> float:
        return float(np.median(np.diff(self.seconds)))

    def beats_at(self, seconds: np.ndarray) -> np.ndarray:
        return np.interp(seconds, self.seconds, np.arange(len(self.seconds)))

    def spread_over_pauses(self, seconds: np.ndarray) -> np.ndarray:
        """Spread a held beat's notes over it, on its slots: they keep their pace, and then wait."""
        spread = seconds.copy()
        for beat in {int(index) - 1 for index in np.searchsorted(self.seconds, self.pauses)}:
            if 0 < beat < len(self.seconds) - 1:
                before, start, end = self.seconds[beat - 1 : beat + 2]
                phases = (seconds - start) / (start - before)
                is_inside = (
                    (phases > PAUSE_PHASES[0]) & (phases < PAUSE_PHASES[1]) & (seconds < end)
                )
                slots = 6 if self.bar_at(beat * TICKS).shape.is_compound else 4
                places = np.minimum(np.rint(phases[is_inside] * slots), slots - 1) / slots
                spread[is_inside] = start + places * (end - start)
        # Attacks stay in their order, and apart.
        return spread if (np.diff(spread) > 0).all() else seconds

    def seconds_at(self, tick: float) -> float:
        beat = min(int(tick // TICKS), len(self.seconds) - 2)
        start, end = self.seconds[beat : beat + 2]
        return float(start + (end - start) * (tick / TICKS - beat))

    def bar_index(self, tick: float) -> int:
        return max(bisect_right(self._starts, tick) - 1, 0)

    def bar_at(self, tick: float) -> GridBar:
        return self.bars[self.bar_index(tick)]

    def nearest_bar(self, seconds: float) -> int:
        """Return the index of the bar whose start is nearest, or one past the last for its end."""
        lines = [*self._starts, self.bars[-1].end]
        return int(np.abs(self.seconds[np.array(lines) // TICKS] - seconds).argmin())

    @cached_property
    def _starts(self) -> list[int]:
        return [bar.start for bar in self.bars]


def build_grid(transcription: Transcription) -> TickGrid:
    """Return whole bars that cover every note, with a bar to spare at each end."""
    notes = [note for part in transcription.parts for note in part.notes]
    first = min((note.onset for note in notes), default=0.0)
    last = max((note.onset for note in notes), default=0.0)
    last = min(max([last, *(note.offset for note in notes)]), last + MAX_FINAL_SECONDS)
    times = [note.written_onset for note in notes if note.written_onset is not None]
    times += [time for each in transcription.sections for time in (each.onset, each.offset)]
    first, last = min([first, *times]), max([last, *times])

    beats = _tracked_beats(transcription, first)
    downbeats = sorted({int(np.abs(beats - time).argmin()) for time in transcription.downbeats})
    meters = _Meters(transcription, downbeats)
    pauses = [(d.onset + d.offset) / 2 for d in transcription.directions if d.kind == "fermata"]
    beats, downbeats = _fill_silences(beats, downbeats or [0], meters, pauses)

    opening, closing = meters.at(beats[0]), meters.at(beats[-1])
    first_step, last_step = np.median(np.diff(beats[:5])), np.median(np.diff(beats[-5:]))
    early, late = max(0, beats[0] - first) / first_step, max(0, last - beats[-1]) / last_step
    late += max((note.written_beats or 0 for note in notes), default=0)
    if early + late + len(beats) > MAX_BEATS:
        raise MimtError(f"the music is too long to write down: over {MAX_BEATS:,} beats")
    before = _whole_bars(downbeats[0] + early, opening) - downbeats[0]
    tail = len(beats) - 1 - downbeats[-1]
    after = _whole_bars(tail + late, closing) - tail
    beats = np.concatenate(
        [
            beats[0] - first_step * np.arange(before, 0, -1),
            beats,
            beats[-1] + last_step * np.arange(1, after + 1),
        ]
    )
    lines = [0, *(beat + before for beat in downbeats), len(beats) - 1]
    bars = []
    for start, end in pairwise(lines):
        while start < end:
            shape = meters.at(beats[start : start + 2].mean())
            # One beat left over makes a long bar, and more make a short one.
            if end - start <= shape.beats + (shape.beats > 1):
                shape = BarShape(end - start, shape.beat_length)
            bars.append(GridBar(start * TICKS, shape))
            start += shape.beats
    grid = TickGrid(beats, tuple(bars), pauses=tuple(pauses))
    starts = (grid.nearest_bar(section.onset) for section in transcription.sections)
    return replace(grid, section_starts=frozenset(bars[i].start for i in starts if i < len(bars)))


def _whole_bars(beats: float, shape: BarShape) -> int:
    return (math.ceil(beats / shape.beats) + 1) * shape.beats


def _tracked_beats(transcription: Transcription, first_onset: float) -> np.ndarray:
    """Return at least two beats, in order."""
    beats: list[float] = []
    for time in sorted(transcription.beats or transcription.downbeats[:1] or (first_onset,)):
        if not beats or time - beats[-1] >= MIN_BEAT_SECONDS:
            beats.append(time)
    if len(beats) == 1:
        step = max(60 / (transcription.tempo or FALLBACK_TEMPO), MIN_BEAT_SECONDS)
        beats.append(beats[0] + step)
    return np.array(beats)


class _Meters:
    """The meter in force at any time."""

    def __init__(self, transcription: Transcription, downbeats: list[int]) -> None:
        changes = sorted(transcription.meter_changes, key=lambda change: change.time)
        self._times = [change.time for change in changes[1:]]
        if changes or transcription.meter:
            texts = [change.meter for change in changes] or [str(transcription.meter)]
            meters = [Meter.parse(text) for text in texts]
        else:
            counts = Counter(b - a for a, b in pairwise(downbeats) if 2 <= b - a <= 7)
            meters = [Meter(counts.most_common(1)[0][0] if counts else 4, 4)]
        self._shapes = [BarShape(meter.beats_per_bar, meter.beat_length) for meter in meters]

    def at(self, seconds: float) -> BarShape:
        return self._shapes[bisect_right(self._times, seconds)]


def _fill_silences(
    beats: np.ndarray, downbeats: list[int], meters: _Meters, pauses: list[float]
) -> tuple[np.ndarray, list[int]]:
    """Put whole bars of beats where the tracker left a hole, so that the count goes on.

    A beat in which a time of `pauses` lies is held, and is no hole.
    """
    held = set(np.searchsorted(beats, pauses) - 1)
    steps = np.diff(beats)
    around = np.pad(steps, 1, constant_values=0 if len(steps) > 1 else np.inf)
    if (steps < 2 * np.maximum(around[:-2], around[2:])).all():
        return beats, downbeats
    filled, index_of = [beats[:1]], [0]
    for index, step in enumerate(steps):
        bar = max(meters.at(beats[index]).beats, 2)
        missing = bar * int((step / max(around[index], around[index + 2]) - 1) / bar + 0.25)
        count = 1 + min(max(missing, 0), MAX_BEATS) * (index not in held)
        filled.append(np.linspace(beats[index], beats[index + 1], count + 1)[1:])
        index_of.append(index_of[-1] + count)
    return np.concatenate(filled), [index_of[beat] for beat in downbeats]
