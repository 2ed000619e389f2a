"""Carry a correction over to the bars that were written like the corrected ones."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby

from mimt.editing.notes import with_notes
from mimt.editing.places import Places
from mimt.music.transcription import Note, Transcription

# Places in a bar are told apart to this share of a beat, which every tuplet divides.
_FINENESS = 120

# What a bar of a part shows: each note's place in the bar, pitch and length.
_Shown = tuple[int, int, int]


@dataclass(frozen=True)
class Repeat:
    """The corrected `bars` are played again from the bar `again` on. Bars are those of `Places`."""

    bars: range
    again: int


class Correction:
    """What differs between two pinned transcriptions that have the same beats and bars."""

    def __init__(self, before: Transcription, after: Transcription) -> None:
        self._after = after
        self.places = Places(replace(after, parts=(*before.parts, *after.parts)))
        old, new = ({part.name: part.notes for part in t.parts} for t in (before, after))
        names = [name for name in old | new if old.get(name) != new.get(name)]
        self._old = {name: self._by_bar(old.get(name, ())) for name in names}
        self._new = {name: self._by_bar(new.get(name, ())) for name in names}
        self.bars = sorted(
            {
                bar
                for name in names
                for bar in {*self._old[name], *self._new[name]}
                if _in_full(self._old[name][bar]) != _in_full(self._new[name][bar])
            }
        )

    def _by_bar(self, notes: tuple[Note, ...]) -> dict[int, dict[_Shown, Note]]:
        bars: dict[int, dict[_Shown, Note]] = defaultdict(dict)
        for note in notes:
            beat = self.places.beat_of(note)
            bar = self.places.bar_at(beat)
            place = round(_FINENESS * (beat - self.places.lines[bar]))
            bars[bar][place, note.pitch, round(_FINENESS * (note.written_beats or 0))] = note
        return bars

    def touches(self, note: Note) -> bool:
        return self.places.bar_at(self.places.beat_of(note)) in self.bars

    def repeats(self) -> list[Repeat]:
        taken, found = set(self.bars), []
        for run in self._runs():
            if not any(part[bar] for part in self._old.values() for bar in run):
                continue  # silence repeats nothing
            for again in range(len(self.places.shapes) - len(run) + 1):
                others = range(again, again + len(run))
                if taken.isdisjoint(others) and all(map(self._were_alike, run, others)):
                    taken.update(others)
                    found.append(Repeat(run, again))
        return found

    def _runs(self) -> Iterator[range]:
        for _, run in groupby(enumerate(self.bars), key=lambda pair: pair[1] - pair[0]):
            bars = [bar for _, bar in run]
            yield range(bars[0], bars[-1] + 1)

    def _were_alike(self, one: int, other: int) -> bool:
        return self.places.shapes[one] == self.places.shapes[other] and all(
            part[one].keys() == part[other].keys() for part in self._old.values()
        )

    def everywhere(self) -> Transcription:
        """Return the later transcription, with the correction made in the repeats as well."""
        remove: dict[str, list[Note]] = defaultdict(list)
        add: dict[str, list[Note]] = defaultdict(list)
        for repeat in self.repeats():
            for name in self._old:
                for again, bar in enumerate(repeat.bars, start=repeat.again):
                    old, new = self._old[name][bar], self._new[name][bar]
                    changed = {shown for shown, _ in _in_full(old) ^ _in_full(new)}
                    there = self._new[name][again]
                    if unwanted := [there[shown] for shown in changed if shown in there]:
                        remove[name] += unwanted
                    add[name] += (self._moved(new[s], bar, again) for s in changed if s in new)
        return with_notes(self._after, remove, add)

    def _moved(self, note: Note, bar: int, to: int) -> Note:
        places = self.places
        start = places.slot_near(note.written_onset or 0) + places.lines[to] - places.lines[bar]
        onset = max(round(places.seconds_at(start), 4), 0)
        end = places.seconds_at(start + (note.written_beats or places.step_at(start)))
        return replace(note, onset=onset, offset=round(end, 4), written_onset=None)


def _in_full(bar: dict[_Shown, Note]) -> set[tuple[_Shown, object]]:
    return {(shown, (note.string, note.marks, note.bend)) for shown, note in bar.items()}
