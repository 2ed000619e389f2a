"""Under a distorted guitar, a bass's octave is often a guess. A bassist hops only on purpose."""

from dataclasses import replace

import numpy as np
from scipy.special import logit

from mimt.music.instruments import INSTRUMENTS
from mimt.music.transcription import Note
from mimt.music.viterbi import cheapest_path
from mimt.notes.network.activations import Activations
from mimt.notes.network.heads import FAMILIES

_SHIFTS = np.array([0, -12, 12])
_BASS = FAMILIES.index("bass")
_SAME_NOTE_SECONDS = 0.05
_UNHEARD, _SUREST = 0.02, 0.99
_EASY_SEMITONES = 7
_PHRASE_SECONDS = 1.0


def with_steady_octaves(line: list[Note], activations: Activations) -> list[Note]:
    """Move each note to the octave that was heard well enough and saves the most leaps."""
    if len(line) < 3:
        return line
    candidates, bass = activations.candidates, INSTRUMENTS["bass"]
    onsets = np.array([note.onset for note in line])
    pitches = np.array([note.pitch for note in line])[:, None] + _SHIFTS
    chances = np.zeros(pitches.shape)
    spans = candidates["time"].searchsorted(
        onsets[:, None] + [-_SAME_NOTE_SECONDS, _SAME_NOTE_SECONDS]
    )
    for index, (first, last) in enumerate(spans):
        near = candidates[first:last]
        heard = near["confidence"] * near["families"][:, _BASS]
        chances[index] = ((near["pitch"] == pitches[index, :, None]) * heard).max(axis=1, initial=0)
    chances[:, 0] = chances.max(axis=1)
    costs = -logit(chances.clip(_UNHEARD, _SUREST))
    costs[:, 1:] += np.where(
        (pitches[:, 1:] < bass.lowest) | (pitches[:, 1:] > bass.highest), np.inf, 0.01
    )
    leaps = (np.abs(pitches[:-1, :, None] - pitches[1:, None]) - _EASY_SEMITONES).clip(
        0, 12 - _EASY_SEMITONES
    )
    gaps = np.diff(onsets)
    is_joined = (gaps > _SAME_NOTE_SECONDS) & (gaps < _PHRASE_SECONDS)
    moves = (
        leaps * is_joined[:, None, None] * activations.constants.octave_hop / (12 - _EASY_SEMITONES)
    )
    # A double stop stays as it was heard.
    together = np.flatnonzero(gaps <= _SAME_NOTE_SECONDS)
    costs[together, 1:] = costs[together + 1, 1:] = np.inf
    path = cheapest_path(costs, moves)
    return [
        replace(note, pitch=int(own[state]))
        for note, own, state in zip(line, pitches, path, strict=True)
    ]
