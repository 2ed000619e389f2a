"""Which bars of an unfolded edition are written alike."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Self

from mimt.notation.editions.additions.chords import by_bar
from mimt.notation.editions.edition import ChordSymbol, Edition, PrintedPart
from mimt.notation.score import Measure


@dataclass(frozen=True)
class Likeness:
    """Bars with one number in `exact` are the same in all that is printed.

    `unmarked` has the number that a bar would have without a dynamic on its first note.
    """

    exact: Sequence[int]
    unmarked: Sequence[int]

    def restates(self, later: int, source: int) -> bool:
        """Whether the bar can be read from the other, whose dynamic is then still in force."""
        return self.exact[later] in (self.exact[source], self.unmarked[source])

    def figure(self, bars: range) -> tuple[int, ...]:
        """Return what is equal for equal runs of bars, at whatever dynamic they begin."""
        return (self.unmarked[bars.start], *self.exact[bars.start + 1 : bars.stop])

    def of_bars(self, kept: Sequence[int]) -> Self:
        return type(self)([self.exact[i] for i in kept], [self.unmarked[i] for i in kept])


def likeness_of_notes(part: PrintedPart) -> Likeness:
    numbers: dict[Hashable, int] = {}
    exact, unmarked = [], []
    for index, measures in enumerate(zip(*(staff.measures for staff in part.staves), strict=True)):
        style = (part.slashes[index : index + 1], part.keys[index : index + 1])
        exact.append(numbers.setdefault((measures, style), len(numbers)))
        bare = tuple(map(_without_opening_dynamic, measures))
        unmarked.append(
            exact[-1] if bare == measures else numbers.setdefault((bare, style), len(numbers))
        )
    return Likeness(exact, unmarked)


def likeness_of_bars(edition: Edition, notes: Sequence[Likeness]) -> Likeness:
    """Join the parts' `notes`, and tell apart bars whose chords, words or instructions differ."""
    around: list[list[Hashable]] = [
        [bar.meter, bar.length, bar.instructions, bar.fermata] for bar in edition.bars
    ]
    for number, part in enumerate(edition.parts):
        words = defaultdict(list)
        for lyric in part.lyrics:
            words[lyric.bar].append((lyric.onset, lyric.text, lyric.syllabic, lyric.verse))
        for index, symbols in enumerate(by_bar(part.symbols, len(edition.bars))):
            # A guitar's notes are its harmony, whatever they were called in each pass.
            if edition.kind == "part" and part.instrument.family == "guitar":
                symbols = symbols if part.slashes and part.slashes[index] else []
            elif edition.kind == "part" and part.instrument.family == "bass":
                symbols = _not_implied(symbols, part.staves[0].measures[index])
            around[index] += [number, *((s.onset, s.chord) for s in symbols), *words[index]]
    numbers: dict[Hashable, int] = {}

    def joined(rows: list[Sequence[int]]) -> list[int]:
        keys = zip(map(tuple, around), *rows, strict=True)
        return [numbers.setdefault(key, len(numbers)) for key in keys]

    return Likeness(joined([n.exact for n in notes]), joined([n.unmarked for n in notes]))


def _not_implied(symbols: list[ChordSymbol], measure: Measure) -> list[ChordSymbol]:
    """Return the chords whose roots a bass line lacks, such as those over a pedal note."""
    played = {h.pitch.midi % 12 for v in measure.voices for e in v.events for h in e.heads}
    return [s for s in symbols if s.root and s.root.pitch_class not in played]


def _without_opening_dynamic(measure: Measure) -> Measure:
    voices = list(measure.voices)
    for number, voice in enumerate(voices):
        events = list(voice.events)
        first = next((i for i, e in enumerate(events) if e.heads and not e.tied_from_last), None)
        if first is not None and events[first].dynamic:
            events[first] = replace(events[first], dynamic=None)
            voices[number] = replace(voice, events=tuple(events))
            return replace(measure, voices=tuple(voices))
    return measure


def is_silent(part: PrintedPart, index: int) -> bool:
    return all(staff.measures[index].is_empty for staff in part.staves)


def is_joined_to_last(edition: Edition, index: int) -> bool:
    """Whether a tie, a slide or the like leads into the bar."""
    return index < len(edition.bars) and any(
        voice.events[0].tied_from_last or any(head.reached_by for head in voice.events[0].heads)
        for part in edition.parts
        for staff in part.staves
        for voice in staff.measures[index].voices
        if voice.events
    )
