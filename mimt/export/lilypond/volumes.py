"""Cut a long score into volumes, each of which LilyPond lays out by itself.

Its time grows with the square of a score's length: half an hour in one piece takes 1.6 GB.
"""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np

from mimt.notation.score import Score, ScorePart

# Most songs fit in one volume. Beyond this many staves, a volume has fewer bars.
MAX_BARS, USUAL_STAVES = 240, 6
# A cut moves by up to this many bars, to a place where it disturbs less.
_LEEWAY_BARS = 16


def volumes_of(score: Score) -> list[Score]:
    """Return scores of about equal size that have all the bars, in order."""
    staves = [staff for part in score.parts for staff in part.staves]
    sizes = np.full(len(score.bars), max(1, len(staves) / USUAL_STAVES))
    for rest in score.parts[0].long_rests if len(score.parts) == 1 else ():
        sizes[rest.start + 1 : rest.stop] = 0
    count = math.ceil(sizes.sum() / MAX_BARS)
    if count == 1:
        return [score]
    evenly = np.searchsorted(sizes.cumsum(), sizes.sum() * np.arange(1, count) / count) + 1
    cuts = {0, *(_best_cut(score, int(index)) for index in evenly), len(score.bars)}
    return [_excerpt(score, range(*ends)) for ends in pairwise(sorted(cuts))]


def _best_cut(score: Score, near: int) -> int:
    """Return the bar that starts the next volume."""

    def harm(index: int) -> tuple[int, bool, int, int]:
        last, this = score.bars[index - 1 : index + 1]
        voices = (v for p in score.parts for s in p.staves for v in s.measures[index].voices)
        ties = sum(voice.events[0].tied_from_last for voice in voices if voice.events)
        # The end of a volume cannot warn of a new signature.
        is_new = this.meter != last.meter or score.keys[index] != score.keys[index - 1]
        runs = sum(index in run for part in score.parts for run in part.long_rests + part.repeats)
        return ties, is_new, runs, abs(index - near)

    first, stop = max(1, near - _LEEWAY_BARS), min(len(score.bars), near + _LEEWAY_BARS)
    return min(range(first, stop), key=harm)


def _excerpt(score: Score, bars: range) -> Score:
    kept, is_last = slice(bars.start, bars.stop), bars.stop == len(score.bars)

    def clipped(runs: tuple[range, ...], first: int, shortest: int) -> tuple[range, ...]:
        moved = (
            range(max(run.start - bars.start, first), min(run.stop, bars.stop) - bars.start)
            for run in runs
        )
        return tuple(run for run in moved if len(run) >= shortest)

    def part_of(part: ScorePart) -> ScorePart:
        return replace(
            part,
            staves=tuple(replace(staff, measures=staff.measures[kept]) for staff in part.staves),
            keys=part.keys[kept],
            chords=tuple(replace(c, bar=c.bar - bars.start) for c in part.chords if c.bar in bars),
            long_rests=clipped(part.long_rests, first=0, shortest=2),
            repeats=clipped(part.repeats, first=1, shortest=1),  # the first bar is written out
            legend=part.legend if is_last else (),
        )

    parts = tuple(map(part_of, score.parts))
    return replace(score, bars=score.bars[kept], keys=score.keys[kept], parts=parts)
