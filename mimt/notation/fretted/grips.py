"""The ways in which one hand can hold some notes on a fretboard, and how hard each is."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from mimt.notation.fretted.tunings import Strings

LAST_FRET = 24
FINGERS = 4
# Frets from the index to the little finger: one finger to a fret, or one more with a stretch.
EASY_SPAN, MAX_SPAN = 3, 4
# A bass's frets are half as wide again, so it allows no stretch below this fret.
BASS_STRETCH_FRET = 7
# Costs, in units of a comfortable shift of position.
STRETCH, SPREAD, PER_FRET_UP, SKIPPED_STRING, OPEN_FROM_AFAR = 1.2, 0.1, 0.03, 0.4, 0.06
BARRE = 0.6
# In a full chord: a finger that reaches back across the others to the bass, by two frets or more.
FULL_CHORD, REACH_BACK = 4, 1.0
# Any close voicing fits somewhere high among open strings, but hardly anyone strums it there.
HIGHEST_USUAL_FRET, PER_FRET_BEYOND = 9, 0.4
# Only the easiest grips of a chord are worth searching.
MAX_GRIPS = 30

Shape = tuple[tuple[int, int], ...]  # (string counted from the lowest, fret) for each note


@dataclass(frozen=True)
class Grips:
    """A row per grip: the fret under the index finger, each note's string, and the effort."""

    positions: np.ndarray
    strings: np.ndarray
    costs: np.ndarray


@lru_cache(maxsize=4096)
def grips_of(
    pitches: tuple[int, ...], strings: Strings, fixed: tuple[int | None, ...] = ()
) -> Grips | None:
    """Return the easiest grips first, or None if no hand can hold the notes.

    `fixed` may name each note's string. A user who names them all may stretch as they please.
    """
    shapes = [
        shape
        for shape in filter(_has_fingers, _shapes(pitches, strings))
        if all(wish in (None, used) for wish, (used, _) in zip(fixed, shape, strict=False))
    ]
    named = [string for string in fixed if string is not None]
    if not shapes and len(set(named)) == len(pitches):
        shapes = [
            tuple((at, pitch - strings[at]) for at, pitch in zip(named, pitches, strict=True))
        ]
    found = []
    for shape in shapes:
        stopped = [fret for _, fret in shape if fret]
        if stopped:
            positions = range(max(1, min(max(stopped) - EASY_SPAN, min(stopped))), min(stopped) + 1)
        else:
            positions = range(1, LAST_FRET - FINGERS)
        has_open = len(stopped) < len(shape)
        cost, used = _shape_cost(shape), [string for string, _ in shape]
        found += [(cost + OPEN_FROM_AFAR * has_open * (at - 1), at, used) for at in positions]
    if not found:
        return None
    most = MAX_GRIPS if len(pitches) > 1 else None  # a slide may need any string
    costs, places, rows = map(np.array, zip(*sorted(found)[:most], strict=True))
    return Grips(places, rows, costs)


def _shapes(pitches: tuple[int, ...], strings: Strings) -> Iterator[Shape]:
    """Yield each way to give the notes a string each, within the hand's span."""
    is_bass = min(strings) < 35 and max(strings) < 55

    def extend(shape: Shape) -> Iterator[Shape]:
        if len(shape) == len(pitches):
            yield shape
            return
        for string, open_pitch in enumerate(strings):
            fret = pitches[len(shape)] - open_pitch
            if 0 <= fret <= LAST_FRET and all(string != used for used, _ in shape):
                stopped = [f for _, f in (*shape, (string, fret)) if f] or [0]
                is_wide = is_bass and min(stopped) < BASS_STRETCH_FRET
                if max(stopped) - min(stopped) <= (EASY_SPAN if is_wide else MAX_SPAN):
                    yield from extend((*shape, (string, fret)))

    return extend(()) if len(pitches) <= len(strings) else iter(())


def _has_fingers(shape: Shape) -> bool:
    """Whether four fingers can stop the strings, with the index as a barre if need be."""
    stopped = [fret for _, fret in shape if fret]
    if len(stopped) <= FINGERS:
        return True
    barred = [string for string, fret in shape if fret == min(stopped)]
    mutes_open_string = any(fret == 0 and string > min(barred) for string, fret in shape)
    return len(stopped) - len(barred) < FINGERS and not mutes_open_string


def _shape_cost(shape: Shape) -> float:
    stopped = [fret for _, fret in shape if fret]
    used = [string for string, _ in shape]
    span = max(stopped) - min(stopped) if stopped else 0
    # One string between the notes of an octave is muted without thinking.
    skipped = max(used) - min(used) + 1 - len(used) - (len(used) == 2)
    frets = [fret for _, fret in sorted(shape)]
    is_full = len(shape) >= FULL_CHORD
    reaches_back = is_full and 0 < frets[1] < frets[0] - 1
    beyond = max(max(frets) - HIGHEST_USUAL_FRET, 0) if is_full and 0 in frets else 0
    return (
        SPREAD * span
        + STRETCH * (span > EASY_SPAN)
        + SKIPPED_STRING * max(skipped, 0)
        + BARRE * (len(stopped) >= FINGERS and len(stopped) == len(shape))
        + REACH_BACK * reaches_back
        + PER_FRET_BEYOND * beyond
        + PER_FRET_UP * max(stopped, default=0)
    )
