"""Share a keyboard part between the hands, by reach and by where each hand has just been."""

from collections.abc import Sequence
from math import exp
from typing import NamedTuple

from mimt.notation.rhythm.placed import Placed, PlacedChord

# Ways of playing the piece so far that the search keeps.
BEAM = 6
LEFT_HOME, RIGHT_HOME = 50.0, 70.0
# Semitones that a hand covers with ease, and the cost of each one more.
REACH, OVERREACH = 12, 1.5
FINGERS, EXTRA_FINGER = 5, 4.0
# The cost per semitone of moving, at once; it fades as the hand is given time.
MOVE, MOVE_SECONDS = 0.25, 0.6
# Within this many semitones of its centre, a hand need not move at all.
UNDER_THE_HAND = 2.0
# How far a hand's centre follows each new note.
FOLLOW = 0.6
# The cost per semitone of playing on the other hand's side of middle C.
MIDDLE, AWAY = 59.5, 0.1
CROSSING = 0.4
# A second note in the same hand is a little harder than one in each.
CROWDING = 0.5
# Reaching past a key that is still down; small, because the pedal may be what holds it.
HELD_OVERREACH, MAX_HELD_COST = 0.6, 2.5
LEGATO_SECONDS = 0.08
# A note this near to the last in pitch and time continues its line, which stays in one hand.
LINE_STEP, LINE_SECONDS, HANDOVER = 2, 1.0, 1.5


class _Hand(NamedTuple):
    centre: float
    time: float
    down: PlacedChord = ()
    last: PlacedChord = ()


class _Way(NamedTuple):
    cost: float
    left: _Hand
    right: _Hand
    split: int
    before: "_Way | None"


def split_hands(chords: Sequence[PlacedChord]) -> tuple[list[PlacedChord], list[PlacedChord]]:
    """Return the right hand's chords and the left hand's."""
    ways = [_Way(0.0, _Hand(LEFT_HOME, -1e9), _Hand(RIGHT_HOME, -1e9), 0, None)]
    for chord in chords:
        time = chord[0].note.onset
        found: dict[tuple[int, int, int], _Way] = {}
        for split in _splits(len(chord)):
            low, high = chord[:split], chord[split:]
            shape = _shape_cost(low, -1) + _shape_cost(high, 1)
            for way in ways:
                left_cost, left = _play(way.left, low, time)
                right_cost, right = _play(way.right, high, time)
                crossing = CROSSING * max(0.0, left.centre + UNDER_THE_HAND - right.centre)
                cost = way.cost + shape + left_cost + right_cost + crossing
                cost += _handover(low, way.left, way.right) + _handover(high, way.right, way.left)
                place = (split, round(left.centre), round(right.centre))
                if place not in found or cost < found[place].cost:
                    found[place] = _Way(cost, left, right, split, way)
        ways = sorted(found.values(), key=lambda way: way.cost)[:BEAM]

    splits, last = [], ways[0]
    while last.before:
        splits.append(last.split)
        last = last.before
    pairs = list(zip(chords, reversed(splits), strict=True))
    return [c[at:] for c, at in pairs if c[at:]], [c[:at] for c, at in pairs if at]


def _splits(notes: int) -> range:
    """Return where a chord may be divided. More notes than fingers are shared about evenly."""
    return range(max(0, notes // 2 - FINGERS), min(notes, notes // 2 + FINGERS) + 1)


def _handover(notes: PlacedChord, hand: _Hand, other: _Hand) -> float:
    """Return the cost of taking up a line that the other hand has just been playing."""
    if not notes or not other.last or notes[0].note.onset - other.time > LINE_SECONDS:
        return 0.0
    if hand.time >= other.time and _is_a_step(notes, hand.last):
        return 0.0
    return HANDOVER * _is_a_step(notes, other.last)


def _is_a_step(notes: PlacedChord, last: PlacedChord) -> bool:
    return any(abs(a.pitch - b.pitch) <= LINE_STEP for a in notes for b in last)


def _shape_cost(notes: PlacedChord, side: int) -> float:
    if not notes:
        return 0.0
    return (
        OVERREACH * max(0, notes[-1].pitch - notes[0].pitch - REACH)
        + EXTRA_FINGER * max(0, len(notes) - FINGERS)
        + CROWDING * (len(notes) > 1)
        + AWAY * sum(max(0.0, side * (MIDDLE - note.pitch)) for note in notes)
    )


def _play(hand: _Hand, notes: PlacedChord, time: float) -> tuple[float, _Hand]:
    if not notes:
        return 0.0, hand
    lowest, highest = notes[0].pitch, notes[-1].pitch
    centre = (lowest + highest) / 2
    hurry = 0.3 + 0.7 * exp(min(hand.time - time, 0) / MOVE_SECONDS)
    cost = MOVE * hurry * max(0.0, abs(centre - hand.centre) - UNDER_THE_HAND)
    down: list[Placed] = [held for held in hand.down if held.note.offset > time + LEGATO_SECONDS]
    if down:
        span = max(max(highest - held.pitch, held.pitch - lowest) for held in down)
        cost += min(HELD_OVERREACH * max(0, span - REACH), MAX_HELD_COST) + CROWDING
    moved = hand.centre + FOLLOW * (centre - hand.centre)
    return cost, _Hand(moved, time, (*down, *notes)[-FINGERS:], notes)
