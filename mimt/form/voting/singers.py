"""A singer phrases each verse anew, so the vote must not hand one verse another's syllables."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from mimt.music.transcription import Note

MIN_SINGINGS = 3  # two that differ are as likely to have been sung differently as misheard


def as_phrased(elected: Sequence[Note], heard: Sequence[Note], reach: float) -> Iterator[Note]:
    """Give each elected note the times of the heard one within `reach` seconds.

    One that was not heard may fill a rest, and never cuts into a held note.
    """
    onsets, offsets = np.array([(note.onset, note.offset) for note in heard]).T
    for note in elected:
        nearest = heard[int(np.abs(onsets - note.onset).argmin())]
        if abs(nearest.onset - note.onset) <= reach:
            yield replace(note, onset=nearest.onset, offset=nearest.offset)
        elif not np.any((onsets < note.onset) & (note.onset + reach < offsets)):
            yield note
