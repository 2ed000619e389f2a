"""A steady strum is written as slashes under its chord, whose grip is drawn once, at the top."""

from collections import Counter, defaultdict
from dataclasses import replace
from fractions import Fraction
from itertools import combinations, groupby, zip_longest

from mimt.music.transcription import ChordQuality
from mimt.notation.editions.additions.chords import by_bar, chord_at
from mimt.notation.editions.additions.tablature import tab_with_rhythm
from mimt.notation.editions.edition import ChordSymbol, Diagram, PrintedPart, Slashes
from mimt.notation.score import Event, Head, Measure, Pitch, PitchName

# Fewer strings are a power chord or a double stop, which tablature shows better. An upstroke may
# catch only some of a grip's strings.
GRIP_STRINGS, MEAN_STRINGS = 4, 2.5
# A fuller grip needs this share of its chord's strokes: one overtone adds no string.
WHOLE_GRIP_SHARE = 0.05
# A string below the chord's bass is most often struck by mishap, so such a grip counts for less.
INVERTED = 0.7
# This share of a bar's notes may lie outside its grips, if none of them is certain.
DOUBTFUL_SHARE = 0.2
# A strum is steady from this many strokes to a bar, for this many bars.
STEADY_STROKES, STEADY_BARS = 3, 2
# The hand leaves a grip during the last stroke before the next, if that is no longer than this.
CHANGING_STROKE = Fraction(1, 8)
_TONES: dict[ChordQuality, tuple[int, ...]] = {
    "maj": (0, 4, 7), "min": (0, 3, 7), "dim": (0, 3, 6), "aug": (0, 4, 8), "sus2": (0, 2, 7),
    "sus4": (0, 5, 7), "5": (0, 7), "7": (0, 4, 7, 10), "maj7": (0, 4, 7, 11),
    "min7": (0, 3, 7, 10), "hdim7": (0, 3, 6, 10), "dim7": (0, 3, 6, 9),
}  # fmt: skip
# A stroke's pitches may be the grip's, but these marks need their own notes.
_STRUMMED_SIGNS = frozenset(["accent", "fermata", "rolled", "let-ring", "palm-mute"])

Stroke = tuple[ChordSymbol, Event]
Grip = frozenset[Head]


def with_strums(part: PrintedPart) -> PrintedPart:
    """Return an unfolded guitar part with slashes in the bars that its diagrams say all about."""
    tuning = part.staves[-1].tuning
    if not tuning or part.instrument.family != "guitar" or not part.symbols:
        return part
    measures = tab_with_rhythm(part).measures
    symbols = by_bar(part.symbols, len(measures))
    bars = [_strokes(m, s) for m, s in zip(measures, symbols, strict=True)]
    grips: dict[object, Counter[Grip]] = defaultdict(Counter)
    for symbol, event in (stroke for strokes in bars for stroke in strokes):
        if _is_grip(event) and all(_is_in(head, symbol) for head in event.heads):
            grips[symbol.chord][frozenset(Head(h.pitch, fret=h.fret) for h in event.heads)] += 1
    named = {symbol.chord: symbol for symbol in part.symbols if symbol.chord in grips}
    usual = {chord: _whole_grip(grips[chord], symbol) for chord, symbol in named.items()}

    def is_strummed(index: int) -> bool:
        strokes = bars[index]
        if not strokes or any(symbol.chord not in usual for symbol, _ in strokes):
            return False
        doubtful = 0
        following = [*strokes[1:], *(bars[index + 1][:1] if index + 1 < len(bars) else ())]
        for (symbol, event), after in zip_longest(strokes, following):
            grip = {head.pitch for head in usual[symbol.chord]}
            strays = [head for head in event.heads if head.pitch not in grip]
            if any(map(_is_certain, strays)):
                return False
            if after and after[0].chord != symbol.chord:
                strays = [head for head in strays if not _is_of_change(head, event, after[0])]
            # The chord's own note in another octave is most often an overtone.
            doubtful += sum(2 - _is_in(head, symbol) for head in strays)
        strings = sum(len(event.heads) for _, event in strokes)
        return strings >= MEAN_STRINGS * len(strokes) and doubtful <= 2 * DOUBTFUL_SHARE * strings

    slashes: list[Slashes | None] = []
    diagrams = {}
    for strummed, run in groupby(range(len(bars)), key=is_strummed):
        stretch = [bars[index] for index in run]
        is_steady = strummed and sum(len(s) >= STEADY_STROKES for s in stretch) >= STEADY_BARS
        slashes += ["rhythm" if is_steady else None] * len(stretch)
        for symbol, _ in (stroke for strokes in stretch if is_steady for stroke in strokes):
            frets = {head.fret.string: head.fret.fret for head in usual[symbol.chord] if head.fret}
            grip = tuple(map(frets.get, range(len(tuning.strings), 0, -1)))
            if symbol.root:
                diagrams[symbol.chord] = Diagram(symbol.root, symbol.quality, symbol.bass, grip)
    if not diagrams:
        return part
    return replace(part, slashes=tuple(slashes), diagrams=tuple(diagrams.values()))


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
        return within * (1 if lowest % 12 == _pitch_class(symbol.bass or symbol.root) else INVERTED)

    return max([*usual, *joined] or counts, key=support)


def _are_one_grip(one: Grip, other: Grip) -> bool:
    """They overlap, and the rest of one is open strings that the other does not stop."""
    strings = {head.fret.string for head in one | other if head.fret}
    adds_open = any(all(map(_is_open, rest)) for rest in (one - other, other - one))
    return len(one & other) >= GRIP_STRINGS - 1 and len(strings) == len(one | other) and adds_open


def _is_open(head: Head) -> bool:
    return bool(head.fret and head.fret.fret == 0)


def _strokes(measure: Measure, symbols: list[ChordSymbol]) -> list[Stroke]:
    """Return the bar's strokes with their chords, or none if it has anything else."""
    if any(voice.events for voice in measure.voices[1:]):
        return []
    strokes = []
    for event in measure.voices[0].events:
        if not event.heads or event.tied_from_last:
            continue
        symbol = chord_at(symbols, event.onset)
        if not symbol or not symbol.root or not _is_stroke(event):
            return []
        strokes.append((symbol, event))
    return strokes


def _pitch_class(name: PitchName | None) -> int:
    return Pitch(name.step, name.alter, 0).midi % 12 if name else 0


def _is_in(head: Head, symbol: ChordSymbol) -> bool:
    root, bass = _pitch_class(symbol.root), _pitch_class(symbol.bass or symbol.root)
    return (head.pitch.midi - root) % 12 in (*_TONES[symbol.quality], (bass - root) % 12)


def _is_of_change(head: Head, stroke: Event, coming: ChordSymbol) -> bool:
    """Between two grips, open strings sound, or the next chord. A tied push is meant."""
    is_passing = stroke.value <= CHANGING_STROKE and not stroke.tied_to_next
    return is_passing and (_is_open(head) or _is_in(head, coming))


def _is_certain(head: Head) -> bool:
    """Notes from a MIDI file or from the user are. The detector's may come very near."""
    return head.note is None or head.note.confidence >= 1


def _is_stroke(event: Event) -> bool:
    is_plain = all(h.fret and not (h.bend or h.leads_on or h.reached_by) for h in event.heads)
    is_unmarked = not event.graces and _STRUMMED_SIGNS.issuperset(event.signs)
    is_single = len(event.heads) == 1 and _is_certain(event.heads[0])
    return is_plain and is_unmarked and not is_single
