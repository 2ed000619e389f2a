"""Move and cut a transcription in time."""

import math
from collections.abc import Callable
from dataclasses import fields, is_dataclass, replace
from functools import cache
from typing import Any, TypeVar, get_args

from mimt.music.transcription import (
    Chord,
    Direction,
    KeyChange,
    MeterChange,
    Note,
    Section,
    TempoChange,
    Time,
    Transcription,
)

Change = TypeVar("Change", TempoChange, MeterChange, KeyChange)
Span = TypeVar("Span", Chord, Direction, Section)

# A tenth of a millisecond is finer than anything heard, and keeps the JSON readable.
_DECIMALS = 4


def shifted(transcription: Transcription, seconds: float) -> Transcription:
    """Return the transcription with every time later by `seconds`, and rounded."""
    return _retimed(transcription, lambda time: round(float(time) + seconds, _DECIMALS))


def _retimed(value: Any, move: Callable[[float], float], *, is_time: bool = False) -> Any:
    """Move every `Time` within the value. A span that rounding has closed is left out."""
    if isinstance(value, tuple):
        items = (_retimed(item, move, is_time=is_time) for item in value)
        return tuple(i for i in items if not hasattr(i, "offset") or i.offset > i.onset)
    if is_time:
        return None if value is None else move(value)
    kind: Any = type(value)
    if not (timed := _timed_fields(kind)):
        return value
    moved = {name: _retimed(getattr(value, name), move, is_time=own) for name, own in timed.items()}
    return replace(value, **moved)


@cache
def _timed_fields(kind: Any) -> dict[str, bool]:
    """Return a class's fields that hold times, and whether each holds them itself."""
    timed = {}
    for field in fields(kind) if is_dataclass(kind) else ():
        kinds: tuple[Any, ...] = (field.type, *get_args(field.type))
        if Time in kinds or any(map(_timed_fields, kinds)):
            timed[field.name] = Time in kinds
    return timed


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

    def spans(old: tuple[Span, ...]) -> tuple[Span, ...]:
        return tuple(span for span in old if span.offset > first and span.onset < last)

    parts = (
        replace(part, notes=notes(part.notes), directions=spans(part.directions))
        for part in transcription.parts
    )
    sections = (
        replace(section, onset=max(section.onset, bar_start), offset=min(section.offset, bar_end))
        for section in spans(transcription.sections)
    )
    tempos = _changes_within(transcription.tempo_changes, first, last, bar_start)
    meters = _changes_within(transcription.meter_changes, first, last, bar_start)
    keys = _changes_within(transcription.key_changes, first, last, bar_start)
    return replace(
        transcription,
        parts=tuple(part for part in parts if part.notes),
        beats=grid(transcription.beats),
        downbeats=grid(transcription.downbeats),
        chords=spans(transcription.chords),
        sections=tuple(sections),
        lyrics=tuple(word for word in transcription.lyrics if first <= word.onset < last),
        directions=spans(transcription.directions),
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
