"""Find strings and frets: the easiest path of hand positions through a part."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np

from mimt.notation.durations import Chord
from mimt.notation.quantise import Placed
from mimt.notation.score import Fret
from mimt.notation.tunings import Strings
from mimt.viterbi import cheapest_path

LAST_FRET = 24
FINGERS = 4
# Frets from the index to the little finger: one finger to a fret, or one more with a stretch.
EASY_SPAN, MAX_SPAN = 3, 4
# A bass's frets are half as wide again, so it allows no stretch below this fret.
BASS_STRETCH_FRET = 7
# Costs, in units of a comfortable shift of position.
STRETCH, SPREAD, PER_FRET_UP, SKIPPED_STRING, OPEN_FROM_AFAR = 1.2, 0.1, 0.04, 0.7, 0.06
SHIFT, PER_FRET_MOVED, PER_STRING_CROSSED = 0.5, 0.2, 0.08
# Given this many seconds, a shift costs half as much.
SHIFT_SECONDS = 0.7
# Only the easiest grips of a chord are worth searching.
MAX_GRIPS = 40
# A capo is for strummed chords: it must save this much per chord, on average, to be worth it.
CAPO_GAIN, MAX_CHOSEN_CAPO, MIN_STRUMMED_SHARE, BARRE = 0.45, 7, 0.3, 0.6

Shape = tuple[tuple[int, int], ...]  # (string counted from the lowest, fret) for each note


@dataclass(frozen=True)
class _Grips:
    """The ways to hold some notes: a shape, and the fret under the index finger."""

    shapes: tuple[Shape, ...]
    positions: np.ndarray
    strings: np.ndarray
    costs: np.ndarray


def finger(chords: Sequence[Chord], strings: Strings, capo: int = 0) -> dict[Placed, Fret]:
    """Return where each note is played. Notes that no hand could add to their chord are left out."""
    playable = [kept for chord in chords if (kept := _playable(chord, strings, capo))]
    grips = [_grips(tuple(note.pitch for note in chord), strings, capo) for chord in playable]
    waits = [b[0].note.onset - a[0].note.onset for a, b in pairwise(playable)]
    moves = (_move(a, b, wait) for (a, b), wait in zip(pairwise(grips), waits, strict=True))
    path = cheapest_path((grip.costs for grip in grips), moves)
    return {
        note: Fret(len(strings) - string, fret)
        for chord, grip, choice in zip(playable, grips, path, strict=True)
        for note, (string, fret) in zip(chord, grip.shapes[choice], strict=True)
    }


def choose_capo(chords: Sequence[Chord], strings: Strings) -> int:
    """Return the fret of a capo that turns a part's barre chords into open ones, or 0."""
    counts = Counter(tuple(note.pitch for note in chord) for chord in chords if len(chord) >= 4)
    if counts.total() < MIN_STRUMMED_SHARE * len(chords) or not counts:
        return 0
    lowest = min(chord[0].pitch for chord in chords)
    usual = dict(counts.most_common(24))

    def effort(capo: int) -> float:
        easiest = {
            pitches: min(map(_shape_cost, _shapes(pitches, strings, capo)), default=3.0)
            for pitches in usual
        }
        mean = sum(easiest[pitches] * count for pitches, count in usual.items()) / sum(
            usual.values()
        )
        return mean + CAPO_GAIN * (capo > 0)

    return min(range(max(0, min(MAX_CHOSEN_CAPO, lowest - min(strings))) + 1), key=effort)


def _playable(chord: Chord, strings: Strings, capo: int) -> Chord:
    """Return as much of the chord as one hand can hold, the surest notes first."""
    if _shapes(tuple(note.pitch for note in chord), strings, capo):
        return chord
    kept: list[Placed] = []
    for note in sorted(chord, key=lambda note: -note.note.confidence * note.note.velocity):
        if _shapes(tuple(sorted(other.pitch for other in (*kept, note))), strings, capo):
            kept.append(note)
    return tuple(sorted(kept, key=lambda note: note.pitch))


@lru_cache(maxsize=4096)
def _shapes(pitches: tuple[int, ...], strings: Strings, capo: int) -> tuple[Shape, ...]:
    is_bass = min(strings) < 33

    def extend(shape: Shape) -> Iterator[Shape]:
        if len(shape) == len(pitches):
            yield shape
            return
        for string, open_pitch in enumerate(strings):
            fret = pitches[len(shape)] - open_pitch - capo
            if 0 <= fret <= LAST_FRET - capo and all(string != used for used, _ in shape):
                stopped = [f for _, f in (*shape, (string, fret)) if f] or [0]
                is_wide = is_bass and min(stopped) < BASS_STRETCH_FRET
                if max(stopped) - min(stopped) <= (EASY_SPAN if is_wide else MAX_SPAN):
                    yield from extend((*shape, (string, fret)))

    return tuple(filter(_has_fingers, extend(()))) if len(pitches) <= len(strings) else ()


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
    return (
        SPREAD * span
        + STRETCH * (span > EASY_SPAN)
        + SKIPPED_STRING * max(skipped, 0)
        + BARRE * (len(stopped) >= FINGERS and len(stopped) == len(shape))
        + PER_FRET_UP * max(stopped, default=0)
    )


@lru_cache(maxsize=4096)
def _grips(pitches: tuple[int, ...], strings: Strings, capo: int) -> _Grips:
    found = []
    for shape in _shapes(pitches, strings, capo):
        stopped = [fret for _, fret in shape if fret]
        if stopped:
            positions = range(max(1, min(max(stopped) - EASY_SPAN, min(stopped))), min(stopped) + 1)
        else:
            positions = range(1, LAST_FRET - FINGERS)
        has_open = len(stopped) < len(shape)
        cost = _shape_cost(shape)
        found += [(cost + OPEN_FROM_AFAR * has_open * (at - 1), at, shape) for at in positions]
    costs, places, shapes = zip(*sorted(found)[:MAX_GRIPS], strict=True)
    middles = [sum(string for string, _ in shape) / len(shape) for shape in shapes]
    return _Grips(shapes, np.array(places), np.array(middles), np.array(costs))


def _move(last: _Grips, this: _Grips, seconds: float) -> np.ndarray:
    frets = np.abs(last.positions[:, None] - this.positions)
    crossed = np.abs(last.strings[:, None] - this.strings)
    effort = SHIFT * (frets > 0) + PER_FRET_MOVED * frets + PER_STRING_CROSSED * crossed
    return effort / (1 + max(seconds, 0) / SHIFT_SECONDS)
