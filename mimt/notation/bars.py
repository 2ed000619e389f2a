"""The bars that get printed: where the music starts and ends, its keys and its tempo marks."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from mimt.music.signatures import Key
from mimt.music.transcription import Section, Transcription
from mimt.notation.marks.directions import with_instructions
from mimt.notation.rhythm.grid import TICKS, GridBar, TickGrid
from mimt.notation.rhythm.placed import Placed, chords_of, release_of
from mimt.notation.score import Bar, TempoMark, Timeline

# Last notes ring on. They get a further bar only if they fill this share of it, and two at most.
RINGING_SHARE, MAX_RINGING_BARS = 0.85, 2
# A last chord that comes just before the bar line belongs to the next bar, and needs less.
PUSHED_SHARE = 0.25


def trim_grid(
    grid: TickGrid, parts: Sequence[Sequence[Placed]], sections: Sequence[Section] = ()
) -> TickGrid:
    """Drop the silent bars at both ends, and make a pickup of a first bar that starts late.

    Sections say where the piece begins and ends, whichever of its parts are at hand.
    """
    first_tick = min(notes[0].tick for notes in parts)
    last_tick = max(note.tick + (note.length or 1) - 1 for notes in parts for note in notes)
    last = grid.bar_index(last_tick)
    if sections:
        opening = _opening_tick(grid, min(section.onset for section in sections))
        is_before = first_tick < grid.bar_at(opening).start == opening
        first_tick = min(first_tick, opening)
        last = max(last, grid.nearest_bar(max(section.offset for section in sections)) - 1)
    else:
        is_before = False
        release = max(release_of(chords_of(notes)[-1]) for notes in parts)
        for bar in grid.bars[last + 1 : last + 1 + MAX_RINGING_BARS]:
            share = PUSHED_SHARE if bar.start - last_tick < TICKS else RINGING_SHARE
            last += release >= bar.start + share * bar.shape.ticks
    bars = list(grid.bars[grid.bar_index(first_tick) : last + 1])
    if len(bars) > 1:
        skipped = _pickup_start(bars[0], first_tick - bars[0].start, however_long=is_before)
        bars[0] = replace(bars[0], skipped=skipped)
    return replace(grid, bars=tuple(bars))


def _opening_tick(grid: TickGrid, seconds: float) -> int:
    """Return the eighth, or the like, in which the first section begins."""
    tick = int(TICKS * float(grid.beats_at(np.array(seconds))) + TICKS / 8)
    return tick - tick % (TICKS // (3 if grid.bar_at(tick).shape.is_compound else 2))


def _pickup_start(bar: GridBar, tick: int, *, however_long: bool) -> int:
    """Music that comes in during the first half of the bar starts with a rest instead."""
    if 2 * tick < bar.shape.ticks and (bar.shape.beats != 3 or tick < TICKS) and not however_long:
        return 0
    if bar.shape.is_compound:
        return tick - tick % (TICKS // 3)
    is_binary = tick % (TICKS // 16) == 0
    return tick - tick % (TICKS // 2 if is_binary else TICKS)


def bar_keys(transcription: Transcription, grid: TickGrid) -> tuple[Key, ...]:
    """Return the key that each bar was played in. A change takes effect at the nearest bar line."""
    changes = sorted(transcription.key_changes, key=lambda change: change.time)
    opening = changes[0].key if changes else transcription.key
    keys = [_key(opening, transcription) if opening else Key(0, "major")]
    keys *= len(grid.bars)
    for change in changes[1:]:
        start = grid.nearest_bar(change.time)
        keys[start:] = [_key(change.key, transcription)] * (len(keys) - start)
    return tuple(keys)


def _key(name: str, transcription: Transcription) -> Key:
    return Key.parse(name).in_mode(transcription.mode if name == transcription.key else None)


def write_bars(
    transcription: Transcription, grid: TickGrid, keys: Sequence[Key]
) -> tuple[Bar, ...]:
    marks = _tempo_marks(transcription, grid)
    first_number = 0 if grid.bars[0].skipped else 1
    bars, start = [], Fraction(0)
    for index, bar in enumerate(grid.bars):
        length = bar.shape.length_of(bar.shape.ticks - bar.skipped)
        written = Bar(first_number + index, start, length, bar.shape.meter, marks.get(index))
        if index == len(grid.bars) - 1:
            written = replace(written, closing_line="final")
        elif keys[index + 1].fifths != keys[index].fifths:
            written = replace(written, closing_line="double")
        bars.append(written)
        start += length
    return with_instructions(bars, transcription.directions, grid)


def _tempo_marks(transcription: Transcription, grid: TickGrid) -> dict[int, TempoMark]:
    changes = sorted(transcription.tempo_changes, key=lambda change: change.time)
    played = np.diff(grid.seconds[grid.bars[0].start // TICKS : grid.bars[-1].end // TICKS + 1])
    tempos = {0: changes[0].tempo if changes else transcription.tempo or 60 / np.median(played)}
    tempos |= {grid.nearest_bar(change.time): change.tempo for change in changes[1:]}
    marks: dict[int, TempoMark] = {}
    last = None
    for index, bar in enumerate(grid.bars):
        if index in tempos:
            mark = TempoMark(bar.shape.beat_length, max(1, round(tempos[index])))
            if mark != last:
                marks[index] = last = mark
    if transcription.swing and not grid.bars[0].shape.is_compound:
        marks[0] = replace(marks[0], words="Swing")
    return marks


def timeline_of(grid: TickGrid, bars: Sequence[Bar]) -> Timeline:
    positions, seconds = [Fraction(0)], [grid.seconds_at(grid.bars[0].start + grid.bars[0].skipped)]
    for played, written in zip(grid.bars, bars, strict=True):
        for tick in range(TICKS, played.shape.ticks + 1, TICKS):
            if tick > played.skipped:
                positions.append(written.start + played.shape.length_of(tick - played.skipped))
                seconds.append(grid.seconds_at(played.start + tick))
    return Timeline(tuple(positions), tuple(seconds))
