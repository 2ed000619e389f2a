"""Chord symbols: first at the start of every bar, and after folding only where they are news."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import groupby, pairwise

import numpy as np

from mimt.music.signatures import Key
from mimt.music.transcription import Chord, ChordQuality
from mimt.notation.editions.edition import ChordSymbol, Edition, PrintedPart
from mimt.notation.score import Score
from mimt.notation.spelling import spell_chord

# From these levels of --simplify, symbols lose their bass notes and colouring sevenths, and then
# all but major and minor.
PLAIN_LEVEL, BEGINNER_LEVEL = 2, 3
_PLAIN: dict[ChordQuality, ChordQuality] = {
    "maj7": "maj", "min7": "min", "hdim7": "dim", "dim7": "dim"
}  # fmt: skip
_FOR_BEGINNERS: dict[ChordQuality, ChordQuality] = {"7": "maj", "aug": "maj", "dim": "min"}


def symbols_in_every_bar(
    chords: Sequence[Chord], score: Score, keys: Sequence[Key], shift: int = 0
) -> tuple[ChordSymbol, ...]:
    """Return a symbol at each bar line and each change, `shift` semitones above the score's."""
    if not chords:
        return ()
    shift += score.transpose
    symbols: list[ChordSymbol] = []
    index = 0
    for position, chord in zip(score.timeline.positions, _by_beat(chords, score), strict=False):
        while index + 1 < len(score.bars) and score.bars[index + 1].start <= position:
            index += 1
        symbol = ChordSymbol(index, position - score.bars[index].start, None)
        if chord:
            quality = _quality(chord, score.simplify, score.keys[index], score.transpose)
            has_bass = chord.bass not in (None, chord.root) and score.simplify < PLAIN_LEVEL
            bass = chord.bass + shift if has_bass and chord.bass is not None else None
            root, bass_name = spell_chord(chord.root + shift, quality, bass, keys[index])
            symbol = replace(symbol, root=root, quality=quality, bass=bass_name)
        # A beginner changes chords twice in a bar at most.
        may_change = score.simplify < BEGINNER_LEVEL or (
            symbol.onset and not symbols[-1].onset and 2 * symbol.onset >= score.bars[index].length
        )
        if not symbol.onset or (may_change and symbol.chord != symbols[-1].chord):
            symbols.append(symbol)
    return tuple(symbols)


def _by_beat(chords: Sequence[Chord], score: Score) -> list[Chord | None]:
    """Return the chord on each beat. One holds on through a gap of less than a bar."""
    seconds = score.timeline.seconds
    times = np.array([(chord.onset, chord.offset) for chord in chords])
    spans = np.rint(np.interp(times, seconds, np.arange(len(seconds)))).astype(int)
    found: list[Chord | None] = [None] * (len(seconds) - 1)
    for (start, stop), chord in zip(spans.tolist(), chords, strict=True):
        found[start:stop] = [chord] * (stop - start)
    beats_per_bar = round(len(found) / len(score.bars))
    held: list[Chord | None] = []
    for sounding, run in groupby(found):
        beats = len(list(run))
        held += [held[-1] if not sounding and held and beats < beats_per_bar else sounding] * beats
    return held


def _quality(chord: Chord, simplify: int, key: Key, transpose: int) -> ChordQuality:
    quality = _PLAIN.get(chord.quality, chord.quality) if simplify >= PLAIN_LEVEL else chord.quality
    if simplify < BEGINNER_LEVEL:
        return quality
    if quality in ("sus2", "sus4", "5"):
        scale = {7 * fifths % 12 for fifths in range(key.fifths - 1, key.fifths + 6)}
        minor, major = ((chord.root + transpose + third) % 12 in scale for third in (3, 4))
        return "min" if minor and not major else "maj"
    return _FOR_BEGINNERS.get(quality, quality)


def by_bar(symbols: Sequence[ChordSymbol], bars: int) -> list[list[ChordSymbol]]:
    found: list[list[ChordSymbol]] = [[] for _ in range(bars)]
    for symbol in symbols:
        found[symbol.bar].append(symbol)
    return found


def chord_at(symbols: Sequence[ChordSymbol], onset: Fraction) -> ChordSymbol | None:
    """Return the one of a bar's symbols that is in force."""
    return next((symbol for symbol in reversed(symbols) if symbol.onset <= onset), None)


def without_restatements(edition: Edition, part: PrintedPart) -> PrintedPart:
    """Keep a bar's first symbol where the chord changes, by any way in, or where the eye lands."""
    hidden = {index for sign in part.shorthand if not sign.period for index in sign.bars}
    landings = {figure.bars.start for figure in part.figures} | {index + 1 for index in hidden}
    for index, bar in enumerate(edition.bars):
        if bar.mark or bar.opens_repeat or (edition.kind == "chart" and bar.starts_line):
            landings.add(index)
    bars = by_bar(part.symbols, len(edition.bars))
    changes = {
        this
        for last, this in pairwise(edition.played)
        if bars[this] and (bars[last][-1].chord if bars[last] else None) != bars[this][0].chord
    }

    def is_news(symbol: ChordSymbol) -> bool:
        if symbol.bar in hidden:
            return False
        if symbol.onset:
            return True
        if symbol.root or edition.kind in ("chart", "lead-sheet"):
            return symbol.bar == 0 or symbol.bar in landings or symbol.bar in changes
        return symbol.bar in changes and symbol.bar - 1 not in hidden

    places = {(symbol.bar, symbol.onset) for symbol in part.symbols if is_news(symbol)}
    return replace(
        part,
        symbols=tuple(symbol for symbol in part.symbols if (symbol.bar, symbol.onset) in places),
        shapes=tuple(shape for shape in part.shapes if (shape.bar, shape.onset) in places),
    )
