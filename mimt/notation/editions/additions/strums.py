"""A steady strum is written as slashes under its chord, whose grip is drawn once, at the top."""

from collections import Counter, defaultdict
from dataclasses import replace
from itertools import groupby

from mimt.music.transcription import ChordQuality
from mimt.notation.editions.additions.chords import by_bar, chord_at
from mimt.notation.editions.additions.tablature import tab_with_rhythm
from mimt.notation.editions.edition import ChordSymbol, Diagram, PrintedPart, Slashes
from mimt.notation.score import Event, Head, Measure, Pitch

# Fewer strings are a power chord or a double stop, which tablature shows better. An upstroke may
# catch only some of a grip's strings.
GRIP_STRINGS, MEAN_STRINGS = 4, 2.5
# This share of a bar's notes may lie outside its grips, if none of them is certain.
DOUBTFUL_SHARE, CERTAIN = 0.2, 0.99
# A strum is steady from this many strokes to a bar, for this many bars.
STEADY_STROKES, STEADY_BARS = 3, 2
_TONES: dict[ChordQuality, tuple[int, ...]] = {
    "maj": (0, 4, 7), "min": (0, 3, 7), "dim": (0, 3, 6), "aug": (0, 4, 8), "sus2": (0, 2, 7),
    "sus4": (0, 5, 7), "5": (0, 7), "7": (0, 4, 7, 10), "maj7": (0, 4, 7, 11),
    "min7": (0, 3, 7, 10), "hdim7": (0, 3, 6, 10), "dim7": (0, 3, 6, 9),
}  # fmt: skip
# A stroke's pitches may be the grip's, but these marks need their own notes.
_STRUMMED_SIGNS = frozenset(["accent", "fermata", "rolled", "let-ring", "palm-mute"])

Stroke = tuple[ChordSymbol, Event]


def with_strums(part: PrintedPart) -> PrintedPart:
    """Return an unfolded guitar part with slashes in the bars that its diagrams say all about."""
    tuning = part.staves[-1].tuning
    if not tuning or part.instrument.family != "guitar" or not part.symbols:
        return part
    measures = tab_with_rhythm(part).measures
    symbols = by_bar(part.symbols, len(measures))
    bars = [_strokes(m, s) for m, s in zip(measures, symbols, strict=True)]
    grips: dict[object, Counter[tuple[Head, ...]]] = defaultdict(Counter)
    for symbol, event in (stroke for strokes in bars for stroke in strokes):
        if len(event.heads) >= GRIP_STRINGS and all(_is_in(head, symbol) for head in event.heads):
            heads = tuple(Head(head.pitch, fret=head.fret) for head in event.heads)
            grips[symbol.chord][heads] += len(heads) ** 2
    usual = {chord: counts.most_common(1)[0][0] for chord, counts in grips.items()}

    def is_strummed(strokes: list[Stroke]) -> bool:
        if not strokes or any(symbol.chord not in usual for symbol, _ in strokes):
            return False
        doubtful = 0
        for symbol, event in strokes:
            grip = {head.pitch for head in usual[symbol.chord]}
            strays = [head for head in event.heads if head.pitch not in grip]
            if any(map(_is_certain, strays)):
                return False
            # The chord's own note in another octave is most often an overtone.
            doubtful += sum(2 - _is_in(head, symbol) for head in strays)
        strings = sum(len(event.heads) for _, event in strokes)
        return strings >= MEAN_STRINGS * len(strokes) and doubtful <= 2 * DOUBTFUL_SHARE * strings

    slashes: list[Slashes | None] = []
    diagrams = {}
    for strummed, run in groupby(bars, key=is_strummed):
        stretch = list(run)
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


def _is_in(head: Head, symbol: ChordSymbol) -> bool:
    root, bass = (
        Pitch(name.step, name.alter, 0).midi if name else 0
        for name in (symbol.root, symbol.bass or symbol.root)
    )
    return (head.pitch.midi - root) % 12 in (*_TONES[symbol.quality], (bass - root) % 12)


def _is_certain(head: Head) -> bool:
    """Notes from a MIDI file or from the user are."""
    return head.note is None or head.note.confidence >= CERTAIN


def _is_stroke(event: Event) -> bool:
    is_plain = all(h.fret and not (h.bend or h.leads_on or h.reached_by) for h in event.heads)
    is_unmarked = not event.graces and _STRUMMED_SIGNS.issuperset(event.signs)
    is_single = len(event.heads) == 1 and _is_certain(event.heads[0])
    return is_plain and is_unmarked and not is_single
