"""The grip in which a guitarist holds each chord, from strokes that catch only some of it."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import combinations

from mimt.music.chord_tones import QUALITIES
from mimt.notation.editions.edition import ChordSymbol
from mimt.notation.score import Event, Head

# Fewer strings are a power chord or a double stop, which tablature shows better.
GRIP_STRINGS = 4
# A fuller grip needs this share of its chord's strokes: one overtone adds no string.
WHOLE_GRIP_SHARE = 0.05
# A string below the chord's bass is most often struck by mishap, so such a grip counts for less.
INVERTED = 0.7

Stroke = tuple[ChordSymbol, Event]
Grip = frozenset[Head]


def usual_grips(strokes: Sequence[Stroke]) -> dict[object, Grip]:
    """Return the grips by `ChordSymbol.chord`. A chord that is never fully struck has none."""
    grips: dict[object, Counter[Grip]] = defaultdict(Counter)
    symbols = {symbol.chord: symbol for symbol, _ in strokes}
    for symbol, event in strokes:
        if _is_grip(event) and all(is_in_chord(head, symbol) for head in event.heads):
            grips[symbol.chord][frozenset(Head(h.pitch, fret=h.fret) for h in event.heads)] += 1
    return {chord: _whole_grip(grips[chord], s) for chord, s in symbols.items() if chord in grips}


def is_in_chord(head: Head, symbol: ChordSymbol) -> bool:
    root, bass = _root_and_bass(symbol)
    return (head.pitch.midi - root) % 12 in (*QUALITIES[symbol.quality], (bass - root) % 12)


def _root_and_bass(symbol: ChordSymbol) -> tuple[int, int]:
    root = symbol.root.pitch_class if symbol.root else 0
    return root, symbol.bass.pitch_class if symbol.bass else root


def _is_grip(stroke: Event) -> bool:
    """A finger can mute one string within a strum. More is a power chord under a tune."""
    strings = [head.fret.string for head in stroke.heads if head.fret]
    return len(strings) >= GRIP_STRINGS and max(strings) - min(strings) <= len(strings)


def _whole_grip(counts: Counter[Grip], symbol: ChordSymbol) -> Grip:
    """A stroke catches only some strings, so a grip also has the say of each stroke within it."""
    usual = [grip for grip, count in counts.items() if count >= WHOLE_GRIP_SHARE * counts.total()]
    # A downstroke and an upstroke may between them show a grip that neither has whole.
    joined = [one | other for one, other in combinations(usual, 2) if _are_one_grip(one, other)]

    def support(grip: Grip) -> float:
        within = sum(count * len(own) ** 2 for own, count in counts.items() if own <= grip)
        lowest = min(head.pitch.midi for head in grip)
        return within * (1 if lowest % 12 == _root_and_bass(symbol)[1] else INVERTED)

    return max([*usual, *joined] or counts, key=support)


def _are_one_grip(one: Grip, other: Grip) -> bool:
    """They overlap, and the rest of one is open strings that the other does not stop."""
    strings = {head.fret.string for head in one | other if head.fret}
    adds_open = any(all(map(is_open, rest)) for rest in (one - other, other - one))
    return len(one & other) >= GRIP_STRINGS - 1 and len(strings) == len(one | other) and adds_open


def is_open(head: Head) -> bool:
    return bool(head.fret and head.fret.fret == 0)
