"""Tell a second singer from the lead."""

from itertools import pairwise

import numpy as np

from mimt.music.transcription import Note

BACKING_VOCALS = "backing-vocals"

_SURE = 0.75
_MIN_OVERLAP = 0.6  # of the longer note
# Nearer, it is one voice between two pitches; an octave or a twelfth above, it is an overtone.
_HARMONIES = (3, 4, 5, 7, 8, 9)
# A harmony goes on for a phrase, and one that is worth a page is a fair share of the song.
_PHRASE_SECONDS, _MIN_PAIRS_IN_PHRASE = 4.0, 3
_MIN_PAIRS, _MIN_SHARE = 8, 0.1
_SOLO_SECONDS = 15.0


def lead_and_backing(notes: list[Note]) -> tuple[list[Note], list[Note]]:
    """The lead is the voice that lies where the notes sung alone do; failing those, the upper."""
    pairs = _pairs(notes)
    times = np.array([low.onset for low, _ in pairs])
    around = times.searchsorted(times + _PHRASE_SECONDS) - times.searchsorted(
        times - _PHRASE_SECONDS
    )
    pairs = [
        pair for pair, count in zip(pairs, around, strict=True) if count >= _MIN_PAIRS_IN_PHRASE
    ]
    if len(pairs) < max(_MIN_PAIRS, _MIN_SHARE * (len(notes) - len(pairs))):
        return notes, []
    paired = {note for pair in pairs for note in pair}
    alone = np.array([(n.onset, n.pitch) for n in notes if n not in paired]).reshape(-1, 2)
    times = np.array([low.onset for low, _ in pairs])
    backing = set()
    for phrase in np.split(
        np.arange(len(pairs)), np.flatnonzero(np.diff(times) > _PHRASE_SECONDS) + 1
    ):
        lower, upper = np.mean([[note.pitch for note in pairs[i]] for i in phrase], axis=0)
        first, last = times[phrase[0]] - _SOLO_SECONDS, times[phrase[-1]] + _SOLO_SECONDS
        solo = alone[(alone[:, 0] > first) & (alone[:, 0] < last), 1]
        lower_leads = len(solo) >= _MIN_PAIRS and np.median(solo) < (lower + upper) / 2
        backing |= {pairs[index][int(lower_leads)] for index in phrase}
    return [n for n in notes if n not in backing], [n for n in notes if n in backing]


def _pairs(notes: list[Note]) -> list[tuple[Note, Note]]:
    """Return the sure notes that are sung together, the lower of each two first."""
    sure = [note for note in notes if note.confidence >= _SURE]
    pairs: list[tuple[Note, Note]] = []
    for one, other in pairwise(sure):
        overlap = min(one.offset, other.offset) - other.onset
        longer = max(one.offset - one.onset, other.offset - other.onset)
        is_taken = bool(pairs) and one in pairs[-1]
        if (
            abs(one.pitch - other.pitch) in _HARMONIES
            and overlap >= _MIN_OVERLAP * longer
            and not is_taken
        ):
            pairs.append((one, other) if one.pitch < other.pitch else (other, one))
    return pairs
