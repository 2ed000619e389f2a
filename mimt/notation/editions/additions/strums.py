"""A steady strum is written as slashes under its chord, whose grip is drawn once, at the top."""

from dataclasses import replace
from fractions import Fraction
from itertools import groupby, pairwise, zip_longest

from mimt.notation.editions.additions.chords import by_bar, chord_at
from mimt.notation.editions.additions.grips import Grip, Stroke, is_in_chord, is_open, usual_grips
from mimt.notation.editions.additions.tablature import tab_with_rhythm
from mimt.notation.editions.edition import ChordSymbol, Diagram, PrintedPart, Slashes
from mimt.notation.score import Event, Head, Measure

# An upstroke may catch only some of a grip's strings.
MEAN_STRINGS = 2.5
# This share of a bar's notes may lie outside its grips, if none of them is certain.
DOUBTFUL_SHARE = 0.2
# And this share, for so many bars between two that have no more than that.
ROUGH_SHARE, ROUGH_BARS = 0.4, 2
# A strum is steady from this many strokes to a bar, for this many bars.
STEADY_STROKES, STEADY_BARS = 3, 2
# The hand leaves a grip during the last stroke before the next, if that is no longer than this.
CHANGING_STROKE = Fraction(1, 8)
# A stroke's pitches may be the grip's, but these marks need their own notes.
_STRUMMED_SIGNS = frozenset(["accent", "fermata", "rolled", "let-ring", "palm-mute"])


def with_strums(part: PrintedPart) -> PrintedPart:
    """Return an unfolded guitar part with slashes in the bars that its diagrams say all about."""
    tuning = part.staves[-1].tuning
    if not tuning or part.instrument.family != "guitar" or not part.symbols:
        return part
    measures = tab_with_rhythm(part).measures
    symbols = by_bar(part.symbols, len(measures))
    bars = [_strokes(m, s) for m, s in zip(measures, symbols, strict=True)]
    usual = usual_grips([stroke for strokes in bars for stroke in strokes])

    following = [*bars[1:], []]
    shares = [
        _stray_share(own, after[:1], usual) for own, after in zip(bars, following, strict=True)
    ]
    slashes: list[Slashes | None] = []
    diagrams = {}
    for strummed, run in groupby(range(len(bars)), key=_are_strummed(shares).__getitem__):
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


def _stray_share(strokes: list[Stroke], coming: list[Stroke], usual: dict[object, Grip]) -> float:
    """Return the share of a bar's notes that lie outside its grips, or 1 if it is no strum."""
    strings = sum(len(event.heads) for _, event in strokes)
    has_grips = all(symbol.chord in usual for symbol, _ in strokes)
    if not strokes or not has_grips or strings < MEAN_STRINGS * len(strokes):
        return 1
    doubtful = 0.0
    for (symbol, event), after in zip_longest(strokes, [*strokes[1:], *coming]):
        grip = {head.pitch for head in usual[symbol.chord]}
        strays = [head for head in event.heads if head.pitch not in grip]
        if any(map(_is_certain, strays)):
            return 1
        if after and after[0].chord != symbol.chord:
            strays = [head for head in strays if not _is_of_change(head, event, after[0])]
        # The chord's own note in another octave is most often an overtone.
        doubtful += sum(0.5 if is_in_chord(head, symbol) else 1 for head in strays)
    return doubtful / strings


def _are_strummed(stray_shares: list[float]) -> list[bool]:
    """A player who is strumming goes on, so a rough bar or two between plain ones count too."""
    plain = [index for index, share in enumerate(stray_shares) if share <= DOUBTFUL_SHARE]
    strummed = set(plain)
    for last, this in pairwise(plain):
        if this - last - 1 <= ROUGH_BARS and max(stray_shares[last:this]) <= ROUGH_SHARE:
            strummed.update(range(last, this))
    return [index in strummed for index in range(len(stray_shares))]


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


def _is_of_change(head: Head, stroke: Event, coming: ChordSymbol) -> bool:
    """Between two grips, open strings sound, or the next chord. A tied push is meant."""
    is_passing = stroke.value <= CHANGING_STROKE and not stroke.tied_to_next
    return is_passing and (is_open(head) or is_in_chord(head, coming))


def _is_certain(head: Head) -> bool:
    """Notes from a MIDI file or from the user are. The detector's may come very near."""
    return head.note is None or head.note.confidence >= 1


def _is_stroke(event: Event) -> bool:
    is_plain = all(h.fret and not (h.bend or h.leads_on or h.reached_by) for h in event.heads)
    is_unmarked = not event.graces and _STRUMMED_SIGNS.issuperset(event.signs)
    is_single = len(event.heads) == 1 and _is_certain(event.heads[0])
    return is_plain and is_unmarked and not is_single
