"""Write alike the bars that were played alike, however their small errors of timing fall."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from mimt.music.instruments import instrument_of
from mimt.music.transcription import Part
from mimt.notation.rhythm.attacks import touch_of
from mimt.notation.rhythm.grid import TICKS, TickGrid
from mimt.notation.rhythm.pins import is_pinned
from mimt.notation.rhythm.placed import Placed

# Two playings of a note lie within this many of their instrument's usual timing errors.
_SAME_PLACE_JITTERS = 2.4
_SAME_END_SECONDS = 0.07


def written_alike(part: Part, notes: Sequence[Placed], grid: TickGrid) -> list[Placed]:
    """Give each bar the reading that most of its repeats got. A pinned part stays as it is."""
    if any(map(is_pinned, part.notes)):
        return list(notes)
    by_bar, by_pitches = defaultdict(list), defaultdict(list)
    for note in sorted(notes, key=lambda note: (note.pitch, note.tick)):
        by_bar[grid.bar_index(note.tick)].append(note)
    for index, own in sorted(by_bar.items()):
        by_pitches[grid.bars[index].shape, tuple(note.pitch for note in own)].append(index)
    ticks_per_second = TICKS / float(np.median(np.diff(grid.seconds)))
    reach = _SAME_PLACE_JITTERS * touch_of(instrument_of(part)).jitter * ticks_per_second
    for indices in by_pitches.values():
        starts = np.array([[grid.bars[index].start] for index in indices])
        onsets = np.array([[note.note.onset for note in by_bar[index]] for index in indices])
        for group in _repeats(TICKS * grid.beats_at(onsets) - starts, reach):
            bars = [by_bar[indices[row]] for row in group]
            agreed = _agreed(bars, starts[group], _SAME_END_SECONDS * ticks_per_second)
            by_bar.update(zip((indices[row] for row in group), agreed, strict=True))
    return sorted((n for own in by_bar.values() for n in own), key=lambda n: (n.tick, n.pitch))


def _repeats(places: np.ndarray, reach: float) -> Iterable[list[int]]:
    """Group the rows whose every place is near that of their group's mean."""
    groups: list[list[int]] = []
    for row, own in enumerate(places):
        near = (
            group for group in groups if np.abs(places[group].mean(axis=0) - own).max() <= reach
        )
        if (group := next(near, None)) is None:
            groups.append([row])
        else:
            group.append(row)
    return (group for group in groups if len(group) > 1)


def _agreed(bars: list[list[Placed]], starts: np.ndarray, reach: float) -> Iterator[list[Placed]]:
    readings = np.array([[note.tick for note in bar] for bar in bars]) - starts
    counts = Counter(map(tuple, readings.tolist()))
    # Between equally common readings, the one on the coarser grid is easier.
    ticks = max(counts, key=lambda own: (counts[own], np.gcd(own, TICKS).sum()))
    ends = np.array([[note.release for note in bar] for bar in bars]) - starts
    usual = np.rint(np.median(ends, axis=0))
    ends = np.maximum(np.where(np.abs(ends - usual) <= reach, usual, ends), np.add(ticks, 1))
    for bar, start, own in zip(bars, starts[:, 0].tolist(), ends.tolist(), strict=True):
        yield [
            replace(note, tick=start + tick, release=start + end)
            for note, tick, end in zip(bar, ticks, own, strict=True)
        ]
