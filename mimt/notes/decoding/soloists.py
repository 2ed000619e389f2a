"""A soloist whose tone changes with the register is taken for two players, and is one."""

from collections.abc import Mapping, Sequence
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from mimt.music.transcription import Family, Note
from mimt.notes.network.heads import FAMILIES, group_of

Onsets = NDArray[np.void]

_MAX_COVERED = 0.15  # of a line's notes, by its own ringing and by ghost octaves
# Two players hand over between phrases. Within one, the next note follows soon and lies near.
_PHRASE_GAP_SECONDS, _PHRASE_LEAP = 0.25, 7
_MIN_HANDOVERS, _MIN_HANDOVERS_SHARE = 4, 0.1  # of the lesser part's notes


def split_soloist(
    onsets: Mapping[Family, Onsets], notes: Mapping[Family, Sequence[Note]], min_doubt: float
) -> tuple[Family, Family] | None:
    """Return two families that share one line, the likelier first. A voice or a bass is neither."""
    families = [family for family in notes if notes[family] and family not in ("vocals", "bass")]
    for one, other in combinations(families, 2):
        if not _are_one_line(notes[one], notes[other]):
            continue
        both = together(onsets[one], onsets[other])
        votes = np.array([_votes(both, one, other), _votes(both, other, one)])
        if (votes.min(axis=0) / votes.sum(axis=0)).mean() >= min_doubt:
            return (one, other) if votes[0].sum() >= votes[1].sum() else (other, one)
    return None


def together(first: Onsets, second: Onsets) -> Onsets:
    """Return the onsets of both in order, and those that they share once."""
    both = np.concatenate([first, second])
    places = np.column_stack([both["time"], both["pitch"]])
    return both[np.unique(places, axis=0, return_index=True)[1]]


def _are_one_line(first: Sequence[Note], second: Sequence[Note]) -> bool:
    once = {
        (note.onset, note.pitch): (note.onset, note.offset, note.pitch, side)
        for side, own in enumerate((first, second))
        for note in own
    }
    onsets, offsets, pitches, sides = np.array(sorted(once.values())).T
    is_covered = np.maximum.accumulate(offsets)[:-1] > (onsets + offsets)[1:] / 2
    is_near = np.abs(np.diff(pitches)) <= _PHRASE_LEAP
    in_phrase = is_near & (onsets[1:] - offsets[:-1] < _PHRASE_GAP_SECONDS)
    handovers = (in_phrase & (np.diff(sides) != 0)).sum()
    enough = max(_MIN_HANDOVERS, _MIN_HANDOVERS_SHARE * min(len(first), len(second)))
    return bool(handovers >= enough and is_covered.mean() <= _MAX_COVERED)


def _votes(onsets: Onsets, family: Family, rival: Family) -> NDArray[np.float32]:
    """Against a piano or a guitar, a wind has the votes of all that it may be taken for."""
    group = group_of(family)
    is_own = [
        each == family if group == group_of(rival) else group_of(each) == group for each in FAMILIES
    ]
    return onsets["families"][:, is_own].sum(axis=1) + np.float32(1e-4)
