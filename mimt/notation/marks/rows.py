"""A voice's bars as one run of events, so that marks can reach over bar lines."""

from collections.abc import Sequence
from itertools import islice

from mimt.notation.rhythm.grid import TICKS, TickGrid
from mimt.notation.score import Event, Voice


def events_of(row: Sequence[Voice]) -> list[Event]:
    return [event for voice in row for event in voice.events]


def with_events(row: Sequence[Voice], events: Sequence[Event]) -> list[Voice]:
    """Return the bars with each event replaced by the one at its place in `events`."""
    rest = iter(events)
    return [Voice(tuple(islice(rest, len(voice.events))), voice.stems) for voice in row]


def ticks_of(row: Sequence[Voice], grid: TickGrid) -> list[int]:
    """Return the tick on which each event starts."""
    return [
        bar.start + bar.skipped + int(TICKS * event.onset / bar.shape.beat_length)
        for voice, bar in zip(row, grid.bars, strict=True)
        for event in voice.events
    ]
