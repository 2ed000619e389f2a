"""Beats and bar lines as the stage works on them, and their place in a transcription."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import astuple, dataclass, replace
from typing import Self

import numpy as np

from mimt.music.signatures import Meter
from mimt.music.transcription import CrossCheck, Direction, MeterChange, Transcription
from mimt.rhythm.decoding.tempo import mean_tempo, tempo_marks
from mimt.rhythm.features.frames import Array, Indices
from mimt.rhythm.features.volumes import at_beat

# Listeners take two times this close for the same beat.
SAME_SECONDS = 0.07
_OFF_BEATS = np.array([0, 1 / 4, 1 / 3, 1 / 2, -1 / 2, -1 / 3, -1 / 4])


@dataclass(frozen=True, eq=False)
class BeatGrid:
    """At least two beats, the indices of at least one bar line, and the meter from each line on."""

    beats: Array
    lines: Indices
    meters: Sequence[Meter]
    cross_check: CrossCheck | None = None
    directions: tuple[Direction, ...] = ()

    @classmethod
    def regular(cls, beats: Array, line: int, meter: Meter) -> Self:
        """Return equal bars, one of which starts on the beat with the index `line`."""
        count = meter.beats_per_bar
        beats = at_beat(beats, np.arange(max(len(beats), line % count + 1)))
        lines = np.arange(line % count, len(beats), count)
        return cls(beats, lines, [meter] * len(lines))

    @classmethod
    def recounted(cls, beats: Array, line: int, step: float, meter: Meter) -> Self:
        """Return bars of `meter` whose beat is `step` old beats, with a line at the old `line`."""
        before = int(line // step)
        counts = line + step * np.arange(-before, max((len(beats) - 1 - line) // step, 1) + 1)
        return cls.regular(at_beat(beats, counts), before, meter)

    @classmethod
    def of(cls, transcription: Transcription) -> Self:
        beats = np.array(transcription.beats)
        if len(beats) == 1:
            beats = beats[0] + np.array([0, 60 / (transcription.tempo or 120)])
        times = np.array(transcription.downbeats or beats[:1])
        lines = np.unique(np.searchsorted((beats[1:] + beats[:-1]) / 2, times))
        usual = min(Counter(np.diff(lines).tolist() or [4]).most_common(1)[0][0], 12)
        changes = transcription.meter_changes or [
            MeterChange(0, transcription.meter or f"{usual}/4")
        ]
        later = [change.time - SAME_SECONDS for change in changes[1:]]
        meters = [Meter.parse(changes[i].meter) for i in np.searchsorted(later, beats[lines])]
        if len(transcription.downbeats) < 2:
            return cls.regular(beats, int(lines[0]), meters[0])
        return cls(beats, lines, meters)

    @property
    def meter(self) -> Meter:
        """The meter of the most beats."""
        held: Counter[Meter] = Counter()
        for meter in self.meters:
            held[meter] += meter.beats_per_bar
        return held.most_common(1)[0][0]

    def checked_by(self, cross_check: CrossCheck) -> Self:
        return replace(self, cross_check=cross_check)

    def with_downbeat(self, seconds: float) -> "BeatGrid":
        """Return the grid with a bar line at that time, and whole bars before and after it."""
        if np.abs(self.beats[self.lines] - seconds).min() <= SAME_SECONDS:
            return self
        reach = np.ceil(np.abs(self.beats[[0, -1]] - seconds).min() / np.diff(self.beats).min())
        counts = np.arange(-reach, len(self.beats) + reach)
        place = float(np.interp(seconds, at_beat(self.beats, counts), counts))
        # Between two beats, it says that the tracker followed the off-beat.
        line, between = round(place), place - round(place)
        misses = np.abs(at_beat(self.beats, line + _OFF_BEATS) - seconds)
        if misses.min() <= SAME_SECONDS:
            between = 0 if misses[0] <= SAME_SECONDS else _OFF_BEATS[misses.argmin()]
        first = min(line, -1 if between > 0 else 0)
        beats = at_beat(self.beats, np.arange(first, max(line + 1, len(self.beats))) + between)

        def meter_at(index: int) -> Meter:
            return self.meters[max(int(np.searchsorted(self.lines, index + first, "right")) - 1, 0)]

        lines = [line - first]
        while (earlier := lines[-1] - meter_at(lines[-1] - 2).beats_per_bar) >= 0:
            lines.append(earlier)
        meters = [meter_at(later - 2) for later in lines[-2::-1]] + [meter_at(lines[0] + 1)]
        lines.reverse()
        while (later := lines[-1] + meters[-1].beats_per_bar) < len(beats):
            lines.append(later)
            meters.append(meter_at(later + 1))
        return replace(self, beats=beats, lines=np.array(lines), meters=meters)

    def written_into(
        self, transcription: Transcription, estimate: Callable[[Array], float] = mean_tempo
    ) -> Transcription:
        beats = np.round(self.beats, 4)
        downbeats = beats[self.lines].tolist()
        changes = tuple(
            MeterChange(time, str(meter))
            for time, meter, before in zip(
                downbeats, self.meters, [None, *self.meters], strict=False
            )
            if meter != before
        )
        directions = sorted({*transcription.directions, *self.directions}, key=astuple)
        # A free introduction has no tempo to mark.
        free = [one.offset for one in directions if one.kind == "freely" and one.onset < beats[1]]
        first = min(int(np.searchsorted(beats, max(free, default=-np.inf) - 1e-3)), len(beats) - 2)
        tempo, marks = tempo_marks(beats[first:], self.lines[self.lines >= first] - first, estimate)
        return replace(
            transcription,
            beats=tuple(beats.tolist()),
            downbeats=tuple(downbeats),
            tempo=tempo,
            tempo_changes=marks,
            directions=tuple(directions),
            meter=str(self.meter),
            meter_changes=changes if len(changes) > 1 else (),
        )
