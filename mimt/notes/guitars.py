"""Give two guitars a part each, if they are panned apart or play rhythm and lead."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from mimt.music.transcription import Note, Part

# For each note, how many dB louder it is on the left. None for a recording in mono.
Balances = Callable[[Sequence[Note]], NDArray[np.float64] | None]
Flags = NDArray[np.bool_]

SECOND_GUITAR = "guitar-2"

_MIN_NOTES, _MIN_SHARE = 12, 0.08
_TOGETHER_SECONDS = 0.05
_APART_DB = 9.0  # between the two guitars' usual places
_MOST_BETWEEN = 0.15  # the share of notes in the middle third between them
# The two tracks of a doubled riff differ in tone, so its pitches lean to different sides. But they
# are struck together, or in turn; a second player's notes fall while the first one's ring.
_MIN_INDEPENDENT, _FAR_APART_DB = 0.25, 20.0
# From the lowest string to the highest is two octaves, and a hand spans five frets more.
_REACH = 29
_LEAD_SECONDS, _MIN_LEAD_NOTES = 3.0, 5
_ABOVE_CHORD = 17


def with_guitars_apart(parts: tuple[Part, ...], balances: Balances) -> tuple[Part, ...]:
    """The guitar that plays lower keeps its name."""
    guitars = [part for part in parts if part.family == "guitar"]
    if len(guitars) != 1 or len(notes := guitars[0].notes) < 2 * _MIN_NOTES:
        return parts
    table = np.array([(note.onset, note.offset, note.pitch) for note in notes])
    is_second = None if (sides := balances(notes)) is None else _by_side(table, sides)
    # Alone, a guitarist picks a tune over open strings, which no hand needs to reach.
    if is_second is None and any(part.family == "drums" for part in parts):
        is_second = _lead_over_rhythm(table)
    if is_second is None:
        return parts
    first, second = (
        tuple(n for n, own in zip(notes, flags, strict=True) if own)
        for flags in (~is_second, is_second)
    )
    place = parts.index(guitars[0])
    both = replace(guitars[0], notes=first), Part(SECOND_GUITAR, "guitar", second)
    return (*parts[:place], *both, *parts[place + 1 :])


def _by_side(table: np.ndarray, sides: NDArray[np.float64]) -> Flags | None:
    right, left = np.quantile(sides, (0.05, 0.95))
    for _ in range(10):  # two medians, each of the notes that are nearer to it
        is_left = sides > (left + right) / 2
        if not _are_two_parts(is_left):
            return None
        left, right = np.median(sides[is_left]), np.median(sides[~is_left])
    between = np.abs(sides - (left + right) / 2) < (left - right) / 6
    if left - right < _APART_DB or between.mean() > _MOST_BETWEEN:
        return None
    independent = max(_independent(table[own], table[~own]) for own in (is_left, ~is_left))
    if independent < _MIN_INDEPENDENT and left - right < _FAR_APART_DB:
        return None
    return is_left if table[is_left, 2].mean() > table[~is_left, 2].mean() else ~is_left


def _independent(own: np.ndarray, others: np.ndarray) -> float:
    """Return the share of notes that begin while the others ring, and not with one of them."""
    latest = (others[:, 0].searchsorted(own[:, 0] + _TOGETHER_SECONDS) - 1).clip(0)
    is_later = own[:, 0] - others[latest, 0] > _TOGETHER_SECONDS
    rings = np.maximum.accumulate(others[:, 1])[latest] > own[:, 0] + _TOGETHER_SECONDS
    return float((is_later & rings).mean())


def _lead_over_rhythm(table: np.ndarray) -> Flags | None:
    """A lead plays, for a phrase or more, what the hand that holds the chord could not reach."""
    onsets, offsets, pitches = table.T
    above = np.zeros(len(table))
    spans = onsets.searchsorted(onsets[:, None] + [-_LEAD_SECONDS, _TOGETHER_SECONDS])
    for index, (first, last) in enumerate(spans):
        ringing = pitches[first:last][offsets[first:last] > onsets[index]]
        if len(ringing) > 2:
            above[index] = pitches[index] - ringing.min()
    far = onsets[above > _REACH]
    near = far.searchsorted(onsets + _LEAD_SECONDS) - far.searchsorted(onsets - _LEAD_SECONDS)
    in_solo = near >= _MIN_LEAD_NOTES
    if not in_solo.any():
        return None
    is_lead = in_solo & (pitches >= np.quantile(pitches[in_solo], 0.1) + _ABOVE_CHORD)
    return is_lead if _are_two_parts(is_lead) else None


def _are_two_parts(flags: Flags) -> bool:
    return bool(min(flags.sum(), (~flags).sum()) >= max(_MIN_NOTES, _MIN_SHARE * len(flags)))
