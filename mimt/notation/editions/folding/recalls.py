"""Music that returns later is named, not written again: "as A", or "Riff 1" as in a tab book."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import accumulate

from mimt.notation.editions.edition import Figure, PrintedPart, Shorthand
from mimt.notation.editions.folding.likeness import Likeness
from mimt.notation.editions.folding.repeats import Room

# More names than this make a puzzle of the page, and fewer bars are not worth turning back for.
MAX_FIGURES, MIN_RECALLED_BARS, MAX_FIGURE_BARS = 9, 4, 16
# In staff spaces: the room of a recall, and what a name must save in all to be worth the looking.
RECALL, WORTH_A_NAME = 20.0, 45.0
_NOUNS = {"guitar": "Riff", "bass": "Riff", "drums": "Groove"}


@dataclass(frozen=True)
class Return:
    """Played `bars` that begin a section, and are read from the section that begins at `source`."""

    bars: range
    source: int
    verse: int = 0


def named_figures(
    part: PrintedPart, alike: Likeness, room: Room, stretches: Sequence[range]
) -> tuple[list[Figure], list[Shorthand]]:
    """Return the figures within these printed bars that save the most room, and their recalls."""
    found: list[list[range]] = []
    free = list(stretches)
    while len(found) < MAX_FIGURES and (places := _best_figure(alike, room, free)):
        found.append(places)
        for place in places:
            halves = (
                (range(s.start, min(s.stop, place.start)), range(max(s.start, place.stop), s.stop))
                for s in free
            )
            free = [half for pair in halves for half in pair if len(half) > 1]

    figures, recalls = [], []
    starts = {stretch.start for stretch in stretches}
    noun = _NOUNS.get(part.instrument.family, "Figure")
    for number, (source, *places) in enumerate(sorted(found, key=lambda p: p[0].start), start=1):
        figures.append(Figure(f"{noun} {number}", source))
        own: list[Shorthand] = []
        for place in places:
            follows = own and own[-1].bars.stop == place.start and place.start not in starts
            if follows and alike.exact[place.start] == alike.unmarked[place.start]:
                own[-1] = _box(figures[-1], range(own[-1].bars.start, place.stop))
            else:
                own.append(_box(figures[-1], place))
        recalls += own
    return figures, recalls


def _box(figure: Figure, bars: range) -> Shorthand:
    times = len(bars) // len(figure.bars)
    return Shorthand("recall", bars, figure.name + f", {times} times" * (times > 1), figure.bars)


def _best_figure(alike: Likeness, room: Room, free: Sequence[range]) -> list[range]:
    """Return the places of the figure that saves the most, or none if no figure saves enough."""
    totals = [0.0, *accumulate(room.shown)]
    places: dict[tuple[int, ...], list[range]] = defaultdict(list)
    for stretch in free:
        for start in stretch:
            for stop in range(
                start + MIN_RECALLED_BARS, min(stretch.stop, start + MAX_FIGURE_BARS) + 1
            ):
                earlier = places[alike.figure(range(start, stop))]
                if not earlier or earlier[-1].stop <= start:
                    earlier.append(range(start, stop))

    def saving(runs: list[range]) -> float:
        bars = runs[0]
        saved = sum(totals[run.stop] - totals[run.start] - RECALL for run in runs[1:])
        # A bar that goes on as repeat signs after the figure has to be written out again.
        saved -= sum(
            room.written[r.stop] - room.shown[r.stop] for r in runs if r.stop < len(room.shown)
        )
        return saved * (1 if len(bars) % 4 == 0 else 0.9 if len(bars) % 2 == 0 else 0.7)

    best = max((runs for runs in places.values() if len(runs) > 1), key=saving, default=[])
    return best if best and saving(best) >= WORTH_A_NAME else []


def without_detour(
    recall: Shorthand, figures: Sequence[Figure], named: Sequence[Shorthand]
) -> Shorthand:
    """Name the figure itself, where a recall would only send the player to a box that names it."""
    for box in named:
        if box.bars == recall.source and len(recall.bars) % len(box.bars) == 0:
            return _box(next(f for f in figures if f.bars == box.source), recall.bars)
    return recall


def with_dynamic(recall: Shorthand, part: PrintedPart) -> Shorthand:
    """State the level at which a recall begins, if it or its source has a dynamic."""
    marks = sorted(
        (index, event.onset, event.dynamic)
        for staff in part.staves
        for index, measure in enumerate(staff.measures[: recall.bars.start + 1])
        for voice in measure.voices
        for event in voice.events
        if event.dynamic
    )
    first = recall.bars.start
    struck = (
        e.onset
        for s in part.staves
        for v in s.measures[first].voices
        for e in v.events
        if e.heads and not e.tied_from_last
    )
    opening = (first, min(struck, default=0))
    marks = [mark for mark in marks if mark[:2] <= opening]
    is_news = bool(marks) and marks[-1][0] == first
    is_misread = any(index in recall.source and level != marks[-1][2] for index, _, level in marks)
    return replace(recall, dynamic=marks[-1][2]) if is_news or is_misread else recall
