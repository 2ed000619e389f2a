"""Cut the sung line into notes again, now that it is known where its syllables begin."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from mimt.music.transcription import Note, Part, Word

# Nearer than this to a note's edge, a cut makes more wrong notes than right ones.
# `python -m training lyrics` measures it.
LEAST_SECONDS = 0.2


def recut(
    part: Part, tune: Sequence[Note], words: Sequence[Word], least_seconds: float = LEAST_SECONDS
) -> Part:
    """Strike a note of the tune again where a syllable begins within it. Fixed notes stay."""
    onsets = [s.onset for word in words for s in word.syllables or (word,)]
    free = {note for note in tune if note.written_beats is None and note.written_onset is None}
    notes: list[Note] = []
    for note in part.notes:
        first = bisect_right(onsets, note.onset + least_seconds)
        stop = bisect_left(onsets, note.offset - least_seconds)
        cuts = onsets[first:stop] if note in free else []
        notes.append(replace(note, offset=cuts[0]) if cuts else note)
        notes += [
            Note(onset, offset, note.pitch + round(note.bend), note.velocity, note.confidence)
            for onset, offset in pairwise([*cuts, note.offset])
        ]
    return replace(part, notes=tuple(sorted(notes, key=lambda note: note.onset)))
