"""Write what holds for a stretch of music: hairpins, the pedal, fermatas and changes of pace."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mimt.music.transcription import Direction, DirectionKind
from mimt.notation.marks.rows import events_of, ticks_of, with_events
from mimt.notation.rhythm.grid import TICKS, TickGrid
from mimt.notation.score import Bar, Hairpin, Instruction, TempoWord, Voice

HAIRPINS: tuple[Hairpin, ...] = ("crescendo", "diminuendo")
# What stands where each begins, and where it is over.
WORDS: dict[DirectionKind, tuple[TempoWord, TempoWord]] = {
    "ritardando": ("rit.", "a tempo"),
    "accelerando": ("accel.", "a tempo"),
    "freely": ("freely", "a tempo"),
    "half-time": ("half-time", "normal time"),
}
# A direction that begins or ends this near to a note's start does so with that note.
SLACK = TICKS // 8
# A pianist's foot follows the hands, by up to this much.
PEDAL_LAG = TICKS
# After a ritardando, beats within this ratio of those before it are "a tempo".
SAME_TEMPO = 1.12


def spans_of(
    directions: Sequence[Direction], kind: DirectionKind, grid: TickGrid
) -> list[tuple[float, float]]:
    """Return the first and last tick of each direction of one kind, in order."""
    times = np.array([(d.onset, d.offset) for d in directions if d.kind == kind]).reshape(-1, 2)
    return sorted(map(tuple, (TICKS * grid.beats_at(times)).tolist()))


def with_hairpins(
    row: Sequence[Voice], directions: Sequence[Direction], grid: TickGrid
) -> list[Voice]:
    """Put in the hairpins. A dynamic that would stand inside one waits for its end."""
    spans = [(kind, span) for kind in HAIRPINS for span in spans_of(directions, kind, grid)]
    if not spans:
        return list(row)
    events, ticks = events_of(row), ticks_of(row, grid)
    for kind, (start, end) in spans:
        covered = range(bisect_left(ticks, start - SLACK), bisect_left(ticks, end - SLACK))
        for index in covered:
            events[index] = replace(events[index], hairpin=kind)
    waiting = None
    for index, event in enumerate(events):
        if event.hairpin and index and events[index - 1].hairpin == event.hairpin:
            waiting = event.dynamic or waiting
            events[index] = replace(event, dynamic=None)
        elif waiting and event.heads and not event.tied_from_last:
            events[index], waiting = replace(event, dynamic=event.dynamic or waiting), None
    return with_events(row, events)


def with_pedal(
    row: Sequence[Voice], directions: Sequence[Direction], grid: TickGrid
) -> list[Voice]:
    spans = spans_of(directions, "pedal", grid)
    if not spans:
        return list(row)
    events, ticks = events_of(row), ticks_of(row, grid)
    for start, end in spans:
        first = bisect_right(ticks, start + SLACK) - 1
        if first < 0 or start - ticks[first] > PEDAL_LAG or events[first].pedal == "press":
            first += 1
        for index in range(first, bisect_left(ticks, end - SLACK)):
            bar, before = (grid.bar_index(ticks[at]) for at in (index, index - 1))
            goes_down = index == first or bar > before + 1  # an empty bar has lifted it
            events[index] = replace(events[index], pedal="press" if goes_down else "hold")
    return with_events(row, events)


def with_fermatas(
    row: Sequence[Voice], directions: Sequence[Direction], grid: TickGrid
) -> list[Voice]:
    """Mark the last note that sounds in each pause, or else the rest."""
    spans = spans_of(directions, "fermata", grid)
    if not spans:
        return list(row)
    events, ticks = events_of(row), ticks_of(row, grid)
    for start, end in spans:
        last = _held_tick(start, end)
        bar = grid.bar_at(last)
        first = max(bisect_right(ticks, start + SLACK) - 1, bisect_left(ticks, bar.start))
        held = [i for i in range(first, bisect_right(ticks, last)) if not events[i].hidden]
        if held and last < bar.end:
            index = max(held, key=lambda index: (bool(events[index].heads), index))
            signs = tuple(dict.fromkeys((*events[index].signs, "fermata")))
            events[index] = replace(events[index], signs=signs, staccato=False)
    return with_events(row, events)


def _held_tick(start: float, end: float) -> float:
    return max(end - 2 * SLACK, (start + end) / 2)


def with_instructions(
    bars: Sequence[Bar], directions: Sequence[Direction], grid: TickGrid
) -> tuple[Bar, ...]:
    """Return the bars with their fermatas, and with the words for the whole band."""
    opening, closing = grid.bars[0].start + grid.bars[0].skipped, grid.bars[-1].end
    pauses = spans_of(directions, "fermata", grid)
    starts, ends = dict[int, TempoWord](), dict[int, TempoWord]()
    for kind, (word, after) in WORDS.items():
        for start, end in spans_of(directions, kind, grid):
            first, last = (TICKS * round(tick / TICKS) for tick in (start, end))
            last = next((TICKS * round(b / TICKS) for a, b in pauses if a - TICKS < last < b), last)
            if last > opening:
                starts[max(first, opening)] = word
                if kind in ("freely", "half-time") or _tempo_returns(first, last, grid):
                    ends[last] = after
    written = list(bars)
    for tick, word in sorted((ends | starts).items()):
        index = grid.bar_index(tick)
        bar = grid.bars[index]
        if tick < closing and not (word == "a tempo" and bars[index].tempo):
            instruction = Instruction(bar.shape.length_of(tick - bar.start - bar.skipped), word)
            instructions = (*written[index].instructions, instruction)
            written[index] = replace(written[index], instructions=instructions)
    for held in (_held_tick(*pause) for pause in pauses):
        if opening <= held < closing:
            written[grid.bar_index(held)] = replace(written[grid.bar_index(held)], fermata=True)
    return tuple(written)


def _tempo_returns(first: int, last: int, grid: TickGrid) -> bool:
    steps = np.diff(grid.seconds)
    before, after = steps[max(0, first // TICKS - 4) : first // TICKS], steps[last // TICKS :][:4]
    if not len(before) or not len(after):
        return False
    return bool(abs(np.log(np.median(after) / np.median(before))) < np.log(SAME_TEMPO))
