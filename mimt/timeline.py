"""Move and cut a transcription in time."""

import math
from dataclasses import replace
from typing import TypeVar

from mimt.transcription import (
    Chord,
    KeyChange,
    MeterChange,
    Note,
    Reading,
    TempoChange,
    Transcription,
)

Change = TypeVar("Change", TempoChange, MeterChange, KeyChange)
Span = TypeVar("Span", Note, Chord)

# A tenth of a millisecond is finer than anything heard, and keeps the JSON readable.
_DECIMALS = 4


def shifted(transcription: Transcription, seconds: float) -> Transcription:
    """Return the transcription with every time later by `seconds`, and rounded."""

    def later(time: float) -> float:
        return round(float(time) + seconds, _DECIMALS)

    def spans(old: tuple[Span, ...]) -> tuple[Span, ...]:
        new = (replace(span, onset=later(span.onset), offset=later(span.offset)) for span in old)
        return tuple(span for span in new if span.offset > span.onset)

    def changes(old: tuple[Change, ...]) -> tuple[Change, ...]:
        return tuple(replace(change, time=later(change.time)) for change in old)

    def reading(old: Reading) -> Reading:
        if old.first_downbeat is None:
            return old
        return replace(old, first_downbeat=later(old.first_downbeat))

    if check := transcription.cross_check:
        runner_up = reading(check.runner_up) if check.runner_up else None
        check = replace(check, witnesses=tuple(map(reading, check.witnesses)), runner_up=runner_up)
    return replace(
        transcription,
        parts=tuple(replace(part, notes=spans(part.notes)) for part in transcription.parts),
        beats=tuple(map(later, transcription.beats)),
        downbeats=tuple(map(later, transcription.downbeats)),
        tempo_changes=changes(transcription.tempo_changes),
        meter_changes=changes(transcription.meter_changes),
        key_changes=changes(transcription.key_changes),
        chords=spans(transcription.chords),
        cross_check=check,
    )


def cropped(transcription: Transcription, start: float | None, end: float | None) -> Transcription:
    """Keep the notes that begin between `start` and `end`, and their bars, at their old times."""
    if start is None and end is None:
        return transcription
    first, last = start or 0.0, math.inf if end is None else end
    bar_start = max((time for time in transcription.downbeats if time <= first), default=-math.inf)
    bar_end = min((time for time in transcription.downbeats if time >= last), default=math.inf)

    def grid(times: tuple[float, ...]) -> tuple[float, ...]:
        return tuple(time for time in times if bar_start <= time <= bar_end)

    def notes(old: tuple[Note, ...]) -> tuple[Note, ...]:
        return tuple(replace(n, offset=min(n.offset, last)) for n in old if first <= n.onset < last)

    parts = (replace(part, notes=notes(part.notes)) for part in transcription.parts)
    tempos = _changes_within(transcription.tempo_changes, first, last, bar_start)
    meters = _changes_within(transcription.meter_changes, first, last, bar_start)
    keys = _changes_within(transcription.key_changes, first, last, bar_start)
    return replace(
        transcription,
        parts=tuple(part for part in parts if part.notes),
        beats=grid(transcription.beats),
        downbeats=grid(transcription.downbeats),
        chords=tuple(c for c in transcription.chords if c.offset > first and c.onset < last),
        tempo=_prevailing(transcription.tempo, [change.tempo for change in tempos]),
        meter=_prevailing(transcription.meter, [change.meter for change in meters]),
        key=_prevailing(transcription.key, [change.key for change in keys]),
        tempo_changes=tempos if len(tempos) > 1 else (),
        meter_changes=meters if len(meters) > 1 else (),
        key_changes=keys if len(keys) > 1 else (),
    )


def _changes_within(
    old: tuple[Change, ...], first: float, last: float, bar_start: float
) -> tuple[Change, ...]:
    opening = [replace(c, time=max(c.time, bar_start)) for c in old if c.time <= first][-1:]
    return tuple(opening + [change for change in old if first < change.time < last])


Value = TypeVar("Value")


def _prevailing(of_the_whole: Value | None, in_the_passage: list[Value]) -> Value | None:
    return (
        of_the_whole if of_the_whole in in_the_passage or not in_the_passage else in_the_passage[0]
    )
