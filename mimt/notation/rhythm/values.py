"""Write spans of time as note values that show the beat, and beam them.

A bar is a tree: its halves, their beats, the beats' halves or thirds. A note may cross the line
between two branches only in the simple ways that musicians know at sight.
"""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache
from itertools import accumulate, groupby, pairwise
from math import lcm

from mimt.notation.rhythm.grid import TICKS, BarShape
from mimt.notation.score import Span, Tuplet

QUARTER, DOTTED_WHOLE = Fraction(1, 4), Fraction(3, 2)
IN_TIME_OF = {5: 4, 15: 8}


@dataclass(frozen=True, slots=True)
class Piece:
    """One printed note or rest: part or all of the span with index `span`."""

    span: int
    start: int
    value: Fraction
    tuplet: Tuplet | None = None
    beam: Span | None = None


@dataclass(frozen=True, slots=True)
class _Bracket:
    """The tuplet that begins on tick `start`."""

    start: int
    count: int
    in_time_of: int


@dataclass(frozen=True, slots=True)
class _Node:
    start: int
    end: int
    bracket: _Bracket | None = None


@lru_cache(maxsize=8192)
def write_bar(shape: BarShape, cuts: tuple[int, ...], rests: tuple[bool, ...]) -> tuple[Piece, ...]:
    """Return the pieces for the spans between `cuts` (ticks), of which `rests` are silent."""
    tree = _Tree(shape, cuts)
    found = [
        (span, node)
        for span, (start, end) in enumerate(pairwise(cuts))
        for node in tree.cover(_Node(0, shape.ticks), start, end, rests[span])
    ]
    pieces = []
    for bracket, run in groupby(found, key=lambda item: item[1].bracket):
        members = list(run)
        for index, (span, node) in enumerate(members):
            place = _role(index, len(members))
            tuplet = Tuplet(bracket.count, bracket.in_time_of, place) if bracket else None
            pieces.append(Piece(span, node.start, tree.value(node), tuplet))
    return _beam(pieces, shape, rests)


@lru_cache(maxsize=16384)
def count_symbols(shape: BarShape, start: int, end: int, is_rest: bool) -> int:
    """Return how many tied notes, or rests, a span within a bar takes."""
    return len(_Tree(shape, (start, end)).cover(_Node(0, shape.ticks), start, end, is_rest))


def beat_groups(shape: BarShape) -> list[int]:
    """Return the number of beats in each of the bar's main groups."""
    beats = shape.beats
    if beats <= 3:
        return [beats]
    if beats % 3 == 0:
        return [3] * (beats // 3)
    return [3, 2] if beats == 5 else [2] * (beats // 2 - 1) + [2 + beats % 2]


class _Tree:
    def __init__(self, shape: BarShape, cuts: tuple[int, ...]) -> None:
        self._shape, self._cuts = shape, cuts

    def value(self, node: _Node) -> Fraction:
        length = self._shape.length_of(node.end - node.start)
        return length * node.bracket.count / node.bracket.in_time_of if node.bracket else length

    def cover(self, node: _Node, start: int, end: int, is_rest: bool) -> list[_Node]:
        """Return the fewest printable pieces for a span within a node."""
        if (start, end) == (node.start, node.end) and self._is_printable(node):
            return [node]
        children = self._children(node)
        pieces = []
        while start < end:
            child = next(child for child in children if start < child.end)
            stops = [end, *(later.end for later in reversed(children) if later.end < end)]
            for stop in stops:
                piece = _Node(start, stop, child.bracket)
                if stop > child.end and self._may_cross(piece, children, is_rest):
                    pieces.append(piece)
                    break
            else:
                stop = min(end, child.end)
                pieces += self.cover(child, start, stop, is_rest)
            start = stop
        return pieces

    def _is_printable(self, node: _Node) -> bool:
        value = self.value(node)
        return (
            value.numerator in (1, 3)
            and value.denominator.bit_count() == 1
            and value <= DOTTED_WHOLE
        )

    def _children(self, node: _Node) -> list[_Node]:
        size, bracket = node.end - node.start, node.bracket
        groups = beat_groups(self._shape)
        inside = [cut - node.start for cut in self._cuts if node.start < cut < node.end]
        in_thirds = bool(inside) and all(3 * cut % size == 0 for cut in inside)
        if size == self._shape.ticks and len(groups) > 1:
            sizes = [beats * TICKS for beats in groups]
        elif size > TICKS and not bracket:
            sizes = [TICKS] * (size // TICKS)
            if size == 2 * TICKS and in_thirds and not self._shape.is_compound:
                sizes, bracket = [size // 3] * 3, _Bracket(node.start, 3, 2)
        elif size == TICKS and self._shape.is_compound:
            sizes = [size // 3] * 3
        elif size == TICKS and not bracket and (count := _fifths(inside)):
            sizes, bracket = [size // count] * count, _Bracket(node.start, count, IN_TIME_OF[count])
        elif size == TICKS and not bracket and inside == list(range(size // 6, size, size // 6)):
            sizes, bracket = [size // 3] * 3, _Bracket(node.start, 6, 4)
        elif not bracket and (in_thirds or _needs_triplet(inside, size)):
            sizes, bracket = [size // 3] * 3, _Bracket(node.start, 3, 2)
        else:
            sizes = [size // 2] * 2
        return [_Node(*ends, bracket) for ends in pairwise(accumulate(sizes, initial=node.start))]

    def _may_cross(self, piece: _Node, children: list[_Node], is_rest: bool) -> bool:
        """Whether one symbol may reach from one of these branches into another."""
        if not self._is_printable(piece):
            return False
        lines = [children[0].start, *(child.end for child in children)]
        size = lines[1] - lines[0]
        starts_on_line, ends_on_line = piece.start in lines, piece.end in lines
        if is_rest:  # rests show every beat, and join only at the start of one
            within_beat = lines[-1] - lines[0] <= TICKS and piece.start == lines[0]
            return within_beat and (
                ends_on_line or (len(children) == 2 and self._halves(piece, lines))
            )
        if starts_on_line and ends_on_line:
            return True
        if size > TICKS:  # across the middle of the bar, only from its start or as in 4/4's 1-2-1
            on_beats = piece.start % TICKS == 0 and piece.end % TICKS == 0
            return on_beats and (piece.start == 0 or self._shape.beats == 4)
        if size == TICKS and self._shape.is_compound:
            return False
        is_short = starts_on_line or 2 * (piece.end - piece.start) <= 3 * size
        return is_short and self._halves(piece, lines)

    @staticmethod
    def _halves(piece: _Node, lines: list[int]) -> bool:
        size = lines[1] - lines[0]
        return all(2 * (tick - lines[0]) % size == 0 for tick in (piece.start, piece.end))


def _fifths(inside: list[int]) -> int:
    """Return 5 if a beat is cut in fifths, 15 if a user has added thirds to those, or else 0."""
    parts = lcm(*(Fraction(cut, TICKS).denominator for cut in inside))
    return 0 if parts % 5 else 5 if parts % 3 else 15


def _needs_triplet(inside: list[int], size: int) -> bool:
    """Whether the cuts call for a triplet over the whole node, and not over one of its halves."""
    if all(Fraction(cut, size).denominator % 3 for cut in inside):
        return False
    return all(2 * cut != size for cut in inside)


def _role(index: int, count: int) -> Span:
    return "start" if index == 0 else "stop" if index == count - 1 else "continue"


def _ragged_tuplets(pieces: list[Piece], rests: tuple[bool, ...]) -> dict[int, int]:
    """Map the pieces of each tuplet that begins or ends with a rest to its first piece.

    These are beamed on their own: a beam that half overlaps a bracket is hard to read.
    """
    places = [piece.tuplet and piece.tuplet.place for piece in pieces]
    firsts = [index for index, place in enumerate(places) if place == "start"]
    lasts = [index for index, place in enumerate(places) if place == "stop"]
    return {
        index: first
        for first, last in zip(firsts, lasts, strict=True)
        if rests[pieces[first].span] or rests[pieces[last].span]
        for index in range(first, last + 1)
    }


def _beam(pieces: list[Piece], shape: BarShape, rests: tuple[bool, ...]) -> tuple[Piece, ...]:
    """Beam each beat's flagged notes, over any rests between them."""
    if shape.beat_length < QUARTER:  # 3/8 and 7/8 are beamed by groups of their short beats
        lines = list(accumulate(beats * TICKS for beats in beat_groups(shape)))
    else:
        lines = list(range(TICKS, shape.ticks + 1, TICKS))
    runs: list[list[int]] = []
    last, apart = None, _ragged_tuplets(pieces, rests)
    for index, piece in enumerate(pieces):
        group = next(line for line in lines if piece.start < line), apart.get(index)
        if piece.value >= QUARTER:
            last = None
        elif not rests[piece.span]:
            if group != last:
                runs.append([])
            runs[-1].append(index)
            last = group
    for run in runs:
        if len(run) > 1:
            for place, index in enumerate(run):
                pieces[index] = replace(pieces[index], beam=_role(place, len(run)))
    return tuple(pieces)
