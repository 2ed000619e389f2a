"""Find strings and frets: the easiest path of hand positions, with one fingering to each riff."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import groupby, pairwise

import numpy as np

from mimt.music.viterbi import cheapest_path
from mimt.notation.fretted.efforts import LEFT_OUT, Step, move_efforts, step_of
from mimt.notation.fretted.grips import LAST_FRET
from mimt.notation.fretted.tunings import Strings
from mimt.notation.rhythm.grid import TickGrid
from mimt.notation.rhythm.placed import Placed, PlacedChord
from mimt.notation.score import Fret

# The cost of holding a chord in a way that the rest of the part never does.
UNFAMILIAR = 0.3
# The cost of each note of a riff that is not on its string: more than any move.
OFF_THE_RIFF = 100.0

Fingering = tuple[tuple[int, ...], ...]  # for each chord, the string of each note


def finger(
    chords: Sequence[PlacedChord],
    grid: TickGrid,
    strings: Strings,
    capo: int = 0,
    *,
    keeps_strings: bool = True,
) -> dict[Placed, Fret]:
    """Return where each note is played, but for those that are left out of their chord."""
    strings = tuple(string + capo for string in strings)
    highest = max(strings) + LAST_FRET - capo
    reachable = (tuple(n for n in chord if n.pitch <= highest) for chord in chords)
    steps = [step for chord in reachable if (step := step_of(chord, strings, keeps_strings))]
    moves = [move_efforts(*pair) for pair in pairwise(steps)]
    costs = [step.grips.costs for step in steps]
    costs = _with_habits(steps, costs, cheapest_path(costs, moves))
    path = cheapest_path(costs, moves)
    if riffs := _riffs(steps, grid):
        path = cheapest_path(_with_riffs(steps, costs, moves, path, riffs), moves)
    frets = {}
    for step, choice in zip(steps, path, strict=True):
        for note, string in zip(step.chord, step.rows[choice], strict=True):
            if string != LEFT_OUT:
                frets[note] = Fret(len(strings) - string, note.pitch - strings[string])
                frets |= {g: f for g in note.graces if (f := _beside(g, frets[note], strings))}
    return frets


def _beside(grace: Placed, main: Fret, strings: Strings) -> Fret | None:
    """Return a grace note's place: on its note's string, or else as near to its fret as can be."""
    places = [Fret(len(strings) - index, grace.pitch - each) for index, each in enumerate(strings)]
    return min(
        (place for place in places if 0 <= place.fret <= LAST_FRET),
        key=lambda place: (place.string != main.string, abs(place.fret - main.fret)),
        default=None,
    )


def _with_habits(
    steps: Sequence[Step], costs: Sequence[np.ndarray], path: Sequence[int]
) -> list[np.ndarray]:
    """Lean each chord towards the strings that it is mostly played on."""
    habits: dict[tuple[int, ...], Counter[tuple[int, ...]]] = defaultdict(Counter)
    for step, choice in zip(steps, path, strict=True):
        habits[step.pitches][step.rows[choice]] += 1
    leaning = []
    for step, cost in zip(steps, costs, strict=True):
        habit = habits[step.pitches]
        seen = np.array([habit.get(row, 0) for row in step.rows])
        leaning.append(cost + UNFAMILIAR * (1 - seen / habit.total()))
    return leaning


def _riffs(steps: Sequence[Step], grid: TickGrid) -> list[list[range]]:
    """Return the steps of the bars that have the same notes, the most repeated bars first."""
    alike = defaultdict(list)
    for _, run in groupby(range(len(steps)), key=lambda i: grid.bar_index(steps[i].chord[0].tick)):
        members = list(run)
        key = tuple((steps[index].pitches, steps[index].fixed) for index in members)
        alike[key].append(range(members[0], members[-1] + 1))
    return sorted((bars for bars in alike.values() if len(bars) > 1), key=len, reverse=True)


def _with_riffs(
    steps: Sequence[Step],
    costs: Sequence[np.ndarray],
    moves: Sequence[np.ndarray],
    path: Sequence[int],
    riffs: Sequence[Sequence[range]],
) -> list[np.ndarray]:
    """Bind each riff to the one fingering that is easiest over all its returns."""
    bound = list(costs)
    settled: set[int] = set()
    for bars in riffs:
        found = Counter(tuple(steps[index].rows[path[index]] for index in bar) for bar in bars)
        settled.update(index for bar in bars for index in bar)
        tried = [fingering for fingering, _ in found.most_common(4)]
        options = [_bound(steps, costs, bars, fingering) for fingering in tried]
        efforts = [_effort(bars, option, bound, moves, settled) for option in options]
        for index, cost in options[int(np.argmin(efforts))].items():
            bound[index] = cost
    return bound


def _bound(
    steps: Sequence[Step], costs: Sequence[np.ndarray], bars: Sequence[range], fingering: Fingering
) -> dict[int, np.ndarray]:
    return {
        index: costs[index] + OFF_THE_RIFF * (steps[index].grips.strings != row).sum(axis=1)
        for bar in bars
        for index, row in zip(bar, fingering, strict=True)
    }


def _effort(
    bars: Sequence[range],
    own: dict[int, np.ndarray],
    others: Sequence[np.ndarray],
    moves: Sequence[np.ndarray],
    settled: set[int],
) -> float:
    """Return the effort of these bars, and of joining them to the riffs that are settled."""
    total = 0.0
    for bar in bars:
        start, stop = bar.start - (bar.start - 1 in settled), bar.stop + (bar.stop in settled)
        so_far = own.get(start, others[start])
        for index in range(start + 1, stop):
            so_far = (so_far[:, None] + moves[index - 1]).min(axis=0) + own.get(
                index, others[index]
            )
        total += float(so_far.min())
    return total
