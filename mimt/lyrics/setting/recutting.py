"""Cut the sung line into notes again, now that it is known where its syllables begin."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from mimt.music.transcription import Note, Part, Word


@dataclass(frozen=True)
class Recut:
    """`python -m training lyrics` measures these."""

    # Nearer than this to a note's edge, a syllable more likely belongs to the edge itself.
    least_seconds: float = 0.12
    # One pitch twice under one syllable is one note, if no longer a gap parts them.
    gap_seconds: float = 0.1


RECUT = Recut()


def recut(part: Part, tune: Sequence[Note], words: Sequence[Word], rule: Recut = RECUT) -> Part:
    """Strike a note of the tune again at each syllable, and only there. Fixed notes stay."""
    onsets = [s.onset for word in words for s in word.syllables or (word,)]
    starts = [word.onset for word in words]
    free = {note for note in tune if note.written_beats is None and note.written_onset is None}
    notes: list[Note] = []
    for note in (note for note in part.notes if note in free):
        word = bisect_right(starts, note.onset) - 1
        is_held = (
            notes
            and word >= 0
            and note.onset < words[word].offset
            and (notes[-1].pitch, note.marks, note.bend) == (note.pitch, (), 0)
            and note.onset - notes[-1].offset <= rule.gap_seconds
            and bisect_right(onsets, notes[-1].onset) == bisect_left(onsets, note.offset)
        )
        if is_held:
            notes[-1] = replace(notes[-1], offset=max(note.offset, notes[-1].offset))
            continue
        first = bisect_right(onsets, note.onset + rule.least_seconds)
        cuts = onsets[first : bisect_left(onsets, note.offset - rule.least_seconds)]
        notes.append(replace(note, offset=cuts[0]) if cuts else note)
        notes += [
            Note(onset, offset, note.pitch + round(note.bend), note.velocity, note.confidence)
            for onset, offset in pairwise([*cuts, note.offset])
        ]
    notes += [note for note in part.notes if note not in free]
    return replace(part, notes=tuple(sorted(notes, key=lambda note: note.onset)))
