"""Choose the repeat signs and endings that save the most room for the least trouble."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate

from mimt.notation.editions.folding.likeness import Likeness

MAX_PERIOD, MAX_TIMES, MAX_ENDING_BARS = 32, 32, 4
# The trouble that these give a reader, as the staff spaces that they must save.
A_REPEAT, ENDINGS, OFF_THE_PHRASE, ODD_LENGTH = 26.0, 14.0, 5.0, 6.0


@dataclass(frozen=True)
class Repeat:
    """`period` bars are played so many `times`. The last pass leaves out the last `ending` bars."""

    start: int
    period: int
    times: int
    ending: int = 0

    @property
    def stop(self) -> int:
        """The bar that is played next, which is the second ending if there is a first."""
        return self.start + self.period * self.times - self.ending


@dataclass(frozen=True)
class Room:
    """Each bar's width: `written` out, and as it is `shown` when it follows the bar before."""

    written: Sequence[float]
    shown: Sequence[float]


def find_repeats(
    span: range, alike: Likeness, room: Room, *, joined: Sequence[bool], shortest: int
) -> list[Repeat]:
    """Return the repeats within the bars of `span`, of at least `shortest` bars.

    No jump leads to or from a bar line where the notes are `joined`.
    """
    totals = [0.0, *accumulate(room.shown[span.start : span.stop])]

    def afresh(index: int) -> float:
        return room.written[index] - room.shown[index] if index < span.stop else 0

    best: dict[int, tuple[float, Repeat | None]] = {span.stop: (0.0, None)}
    for start in reversed(span):
        best[start] = (room.shown[start] + best[start + 1][0], None)
        offset = start - span.start
        for repeat in _candidates(start, span.stop, alike, shortest):
            jumps = (start, start + repeat.period, start + repeat.period - repeat.ending)
            if any(joined[index] for index in (*jumps, repeat.stop)):
                continue
            cost = totals[offset + repeat.period] - totals[offset] + afresh(start) + A_REPEAT
            cost += OFF_THE_PHRASE * (offset % 2 + bool(offset % min(4, repeat.period)))
            cost += ODD_LENGTH * (repeat.period % 4 != 0 and repeat.period > 2)
            cost += afresh(repeat.stop)
            stop = repeat.stop
            if repeat.ending:
                cost += ENDINGS + afresh(jumps[2]) + room.shown[stop] + afresh(stop + 1)
                stop += 1
            if cost + best[stop][0] < best[start][0]:
                best[start] = (cost + best[stop][0], repeat)

    repeats, index = [], span.start
    while index < span.stop:
        if chosen := best[index][1]:
            repeats.append(chosen)
        index = chosen.stop + bool(chosen.ending) if chosen else index + 1
    return repeats


def _candidates(start: int, stop: int, alike: Likeness, shortest: int) -> Iterator[Repeat]:
    for period in range(shortest, min(MAX_PERIOD, stop - start - 1) + 1):
        if not alike.restates(start + period, start):
            continue
        end, limit = start + period + 1, min(stop, start + period * MAX_TIMES)
        while end < limit and alike.exact[end] == alike.exact[end - period]:
            end += 1
        times, rest = divmod(end - start, period)
        # One pass fewer may leave the last to what follows.
        yield from (Repeat(start, period, n) for n in (times, times - 1) if n > 1)
        if rest and end < stop and period - rest <= min(rest, MAX_ENDING_BARS):
            yield Repeat(start, period, times + 1, period - rest)
