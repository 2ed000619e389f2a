"""A mark on a riff belongs to all its repeats, or to none."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import groupby, pairwise

import numpy as np

from mimt.expression.marking import Finding
from mimt.music.transcription import Mark, Note

# A note this little before a bar line belongs to the bar after it.
EARLY_SECONDS = 0.06
# A mark is kept if it was found in at least this share of a riff's repeats.
MIN_SHARE = 0.5
# Strokes whose velocities lie this near are played alike.
ALIKE = 20


def bars_of(notes: Sequence[Note], downbeats: Sequence[float]) -> list[range]:
    """Return the indices of each bar's notes."""
    onsets = np.array([note.onset for note in notes])
    numbers = np.maximum.accumulate(np.searchsorted(downbeats, onsets + EARLY_SECONDS)).tolist()
    runs = (list(run) for _, run in groupby(range(len(notes)), key=numbers.__getitem__))
    return [range(run[0], run[-1] + 1) for run in runs]


def peers_of(notes: Sequence[Note], downbeats: Sequence[float]) -> list[tuple[int, ...]]:
    """Return, for each note, the notes at its place in all bars that have its bar's pitches."""
    alike = defaultdict(list)
    for bar in bars_of(notes, downbeats):
        alike[tuple(notes[index].pitch for index in bar)].append(bar)
    peers: list[tuple[int, ...]] = [()] * len(notes)
    for bars in alike.values():
        for places in zip(*bars, strict=True):
            for index in places:
                peers[index] = places
    return peers


def agreed(
    findings: Iterable[Finding], notes: Sequence[Note], peers: Sequence[tuple[int, ...]]
) -> list[Finding]:
    """Give each finding to all the repeats of its note, or drop it."""
    votes = defaultdict(list)
    for found in findings:
        votes[peers[found.index], found.mark, found.bend].append(found)
    kept = []
    for (places, mark, _), found_in in votes.items():
        own = {found.index: found for found in found_in}
        places = tuple(
            i for i in places if i in own or _is_alike(notes, i, found_in[0].index, mark)
        )
        if len(own) >= MIN_SHARE * len(places):
            given = [own.get(index) or _copied(found_in[0], index, notes) for index in places]
            kept += [found for found in given if found]
    return sorted(kept, key=lambda found: found.index)


def _is_alike(notes: Sequence[Note], index: int, marked: int, mark: Mark | None) -> bool:
    """A bar with other accents is no repeat, nor one that is picked with nothing ringing."""
    if mark in ("ghost", "accent"):
        return abs(notes[index].velocity - notes[marked].velocity) <= ALIKE
    if mark == "let-ring":
        return any(
            a.offset > b.onset + EARLY_SECONDS
            for a, b in pairwise(notes[max(0, index - 1) : index + 2])
        )
    return True


def _copied(found: Finding, index: int, notes: Sequence[Note]) -> Finding | None:
    """A note can absorb only the same pitches: past the bar line, repeats may differ."""
    for step in found.absorbed:
        is_there = 0 <= index + step < len(notes)
        if not is_there or notes[index + step].pitch != notes[found.index + step].pitch:
            return None
    return replace(found, index=index)
