"""The moments at which a syllable may begin: on each note, and at need between them."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from mimt.music.transcription import Note

# Nobody sings more than ten syllables a second.
STEP_SECONDS = 0.1
# The detector can miss a spoken or whispered word, but seldom this far from any note.
_REACH_SECONDS = 2.0

Times = NDArray[np.float64]


@dataclass(frozen=True)
class Slots:
    """A slot lasts until `ends`, and `silences` says for how long no note sounds in it.

    `lengths` and `breaths` are those of the note that begins there and of the rest before it.
    """

    times: Times
    ends: Times
    silences: Times
    lengths: Times
    breaths: Times

    def __len__(self) -> int:
        return len(self.times)

    def between(self, start: float, end: float) -> "Slots":
        first, stop = np.searchsorted(self.times, [start, end])
        return Slots(*(getattr(self, field.name)[first:stop] for field in fields(self)))


def slots_of(tune: Sequence[Note], earliest: float = 0.0) -> Slots:
    onsets = np.array([note.onset for note in tune])
    offsets = np.minimum([note.offset for note in tune], [*onsets[1:], np.inf])
    edges = [max(earliest, onsets[0] - _REACH_SECONDS), *onsets, offsets[-1] + _REACH_SECONDS]
    spans = [
        np.linspace(a, b, max(int((b - a) / STEP_SECONDS), int(index > 0)), endpoint=False)
        for index, (a, b) in enumerate(pairwise(edges))
    ]
    times = np.concatenate(spans)
    before = np.searchsorted(onsets, times, "right") - 1
    sounding_until = np.where(before < 0, -np.inf, offsets[before])
    next_onsets = np.append(onsets, np.inf)[before + 1]
    near = np.minimum(times - sounding_until, next_onsets - times) <= _REACH_SECONDS
    times, before, sounding_until = times[near], before[near], sounding_until[near]
    ends = np.append(times[1:], edges[-1])
    is_note = times == onsets[before]
    return Slots(
        times,
        ends,
        silences=ends - np.clip(sounding_until, times, ends),
        lengths=is_note * (offsets - onsets)[before],
        breaths=is_note * (onsets - [onsets[0] - _REACH_SECONDS, *offsets[:-1]])[before],
    )
