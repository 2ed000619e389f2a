"""Cut a long edition into volumes, each of which LilyPond lays out by itself.

Its time grows with the square of a score's length: half an hour in one piece takes 1.6 GB.
"""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np

from mimt.notation.editions import Edition, excerpt

# Most songs fit in one volume. Beyond this many staves, a volume has fewer bars.
MAX_BARS, USUAL_STAVES = 240, 6
# What is cut anyway is cut smaller, as mimt itself then holds a long score beside LilyPond.
VOLUME_BARS = 144
# A cut moves by up to this many bars, to a place where it disturbs less.
_LEEWAY_BARS = 16


def volumes_of(edition: Edition) -> list[Edition]:
    """Return editions of about equal size that have all the bars, in order."""
    staves = [staff for part in edition.parts for staff in part.staves]
    sizes = np.full(len(edition.bars), max(1, len(staves) / USUAL_STAVES))
    for sign in (sign for sign in edition.parts[0].shorthand if not sign.period):
        sizes[sign.bars.start + 1 : sign.bars.stop] = 0
    count = math.ceil(sizes.sum() / VOLUME_BARS)
    if sizes.sum() <= MAX_BARS or not (places := _places_to_cut(edition)):
        return [edition]
    evenly = np.searchsorted(sizes.cumsum(), sizes.sum() * np.arange(1, count) / count) + 1
    cuts = {0, *(_best_cut(edition, places, int(index)) for index in evenly), len(edition.bars)}
    return [_volume(edition, range(*ends)) for ends in pairwise(sorted(cuts))]


def _places_to_cut(edition: Edition) -> list[int]:
    """Return the bars that start a line, and lie in no repeat."""
    places, in_repeat = [], False
    for index, bar in enumerate(edition.bars):
        if index and bar.starts_line and not in_repeat and not bar.ending:
            places.append(index)
        in_repeat = (in_repeat or bar.opens_repeat) and not bar.closes_repeat
    return places


def _best_cut(edition: Edition, places: list[int], near: int) -> int:
    """Return the bar that starts the next volume."""

    def harm(index: int) -> tuple[int, int, bool, int, int]:
        parts, (last, this) = edition.parts, edition.bars[index - 1 : index + 1]
        voices = (v for part in parts for s in part.staves for v in s.measures[index].voices)
        ties = sum(voice.events[0].tied_from_last for voice in voices if voice.events)
        # The end of a volume cannot warn of a new signature.
        is_new = this.meter != last.meter or any(
            len(set(p.keys[index - 1 : index + 1])) > 1 for p in parts
        )
        runs = sum(index in sign.bars for part in parts for sign in part.shorthand)
        runs += sum(index in figure.bars for part in parts for figure in part.figures)
        return max(abs(index - near), _LEEWAY_BARS), ties, is_new, runs, abs(index - near)

    return min(places, key=harm)


def _volume(edition: Edition, bars: range) -> Edition:
    volume = excerpt(edition, bars)
    parts = (
        replace(
            part,
            diagrams=part.diagrams if bars.start == 0 else (),
            legend=part.legend if bars.stop == len(edition.bars) else (),
        )
        for part in volume.parts
    )
    return replace(volume, parts=tuple(parts))
