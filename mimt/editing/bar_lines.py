"""Move one bar line, or change the meter from one bar on. The notes stay where they sound."""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

import numpy as np

from mimt.editing.pins import refitted
from mimt.editing.places import Places
from mimt.errors import MimtError
from mimt.music.signatures import Meter
from mimt.music.transcription import Transcription
from mimt.notation.rhythm.grid import BarShape
from mimt.rhythm.decoding.grid import BeatGrid

# The place of a bar's first beat, among the beats of `Places`, and how the bar is counted.
_Bar = tuple[Fraction, BarShape]


def with_bar_line(transcription: Transcription, seconds: float, to: float) -> Transcription:
    """Move the bar line nearest to one time onto the beat nearest to the other.

    The bars on its two sides change their lengths. On its neighbour, it joins two bars into one.
    """
    places = Places(transcription)
    index, beat = max(places.line_near(seconds), 1), round(places.beat_at(to))
    start, line, end = places.lines[index - 1 : index + 2]
    if not start <= beat <= end:
        raise MimtError("a bar line cannot pass the next one; change the meter instead")
    if beat == line:
        return transcription
    left, right = places.shapes[index - 1 : index + 1]
    halves = [(start, replace(left, beats=beat - start)), (beat, replace(right, beats=end - beat))]
    bars = _bars_of(places)
    bars[index - 1 : index + 1] = [(Fraction(at), shape) for at, shape in halves if shape.beats]
    moved = _barred(transcription, places, bars, Fraction(places.lines[-1]))
    return replace(moved, tempo=transcription.tempo, tempo_changes=transcription.tempo_changes)


def with_meter(
    transcription: Transcription, seconds: float, meter: Meter, *, once: bool = False
) -> Transcription:
    """Count in `meter` from the bar that starts nearest to the time, or only in that bar.

    All later bar lines follow from it.
    """
    places = Places(transcription)
    index = places.line_near(seconds)
    old, new = places.shapes[index], BarShape(meter.beats_per_bar, meter.beat_length)
    bars, at = _bars_of(places)[:index], Fraction(places.lines[index])
    while at < places.lines[-1]:
        shape = old if once and len(bars) > index else new
        bars.append((at, shape))
        at += shape.beats * _beat_of(shape, old)
    # Sixteenths make no sense in a beat that is now divided in three.
    is_redivided = new.is_compound != old.is_compound and _beat_of(new, old) == 1
    freed_from = places.start_of(index) if is_redivided else math.inf
    barred = _barred(transcription, places, bars, at)
    return refitted(transcription, barred, lambda note: (note.written_onset or 0) < freed_from)


def _beat_of(new: BarShape, old: BarShape) -> Fraction:
    """Return a new beat in old beats. The note values stay, but from 4/4 to 12/8 the beat does."""
    has_same_bar = new.beats * new.beat_length == old.beats * old.beat_length
    is_in_eighths = min(new.beat_length, old.beat_length) <= Fraction(1, 8)
    if new.is_compound != old.is_compound and not (has_same_bar or is_in_eighths):
        return Fraction(1)
    return new.beat_length / old.beat_length


def _bars_of(places: Places) -> list[_Bar]:
    return list(zip(map(Fraction, places.lines), places.shapes, strict=False))


def _barred(
    transcription: Transcription, places: Places, bars: Sequence[_Bar], end: Fraction
) -> Transcription:
    """Write the bars into the transcription, but for the spare ones around its beats and notes."""

    def seconds(beat: Fraction) -> float:
        return round(places.seconds_at(float(beat)), 4)

    times = [*transcription.beats, *(n.onset for p in transcription.parts for n in p.notes)]
    first, last = min(times), max(times)
    beats: list[float] = []
    lines, meters = [], []
    for (start, shape), (stop, _) in pairwise([*bars, (end, bars[-1][1])]):
        if seconds(stop) > first and seconds(start) <= last:
            lines.append(len(beats))
            meters.append(Meter.parse(str(shape.meter)))  # refuses a bar too long to be written
            beats += (seconds(start + (stop - start) * n / shape.beats) for n in range(shape.beats))
    return BeatGrid(np.array(beats), np.array(lines), meters).written_into(transcription)
