"""Turn the drum heads' curves into hits."""

import numpy as np

from mimt.notes.heads import DRUM_STEPS_PER_FRAME, DRUMS
from mimt.notes.hearing import Hearing
from mimt.notes.loudness import velocities
from mimt.notes.network import HIT, HIT_LOUDNESS, OTHER_SOUND
from mimt.notes.peaks import find_peaks
from mimt.transcription import Note

_MIN_CONFIDENCE = 0.4
_MIN_REPEAT_SECONDS = 0.045  # a flam is written as one stroke
_HIT_SECONDS = 0.05
# A kit gives sure hits, one after another. A pick or a piano's hammer gives doubtful ones.
_SURE_HIT = 0.67
_MIN_SURE_HITS_PER_SECOND = 0.5
_PASSAGE_SECONDS = 20.0
_MIN_SURE_SHARE = 0.2


def drum_hits(hearing: Hearing) -> tuple[Note, ...]:
    step_seconds, hits = hearing.frame_seconds / DRUM_STEPS_PER_FRAME, []
    for curves, keys in zip(hearing.drums.swapaxes(0, 1), DRUMS.values(), strict=True):
        chances = np.pad(curves[:, HIT], 1)
        distance = round(_MIN_REPEAT_SECONDS / step_seconds)
        steps = find_peaks(chances, height=_MIN_CONFIDENCE, distance=distance, prominence=0.15) - 1
        strengths = velocities(curves[steps, HIT_LOUDNESS])
        for step, velocity in zip(steps, strengths, strict=True):
            before, chance, after = chances[step : step + 3].tolist()
            onset = max(
                0.0, (int(step) + (after - before) / (before + chance + after)) * step_seconds
            )
            key = keys[int(curves[step, OTHER_SOUND] > 0.5)]
            hits.append(Note(onset, onset + _HIT_SECONDS, key, velocity, round(min(chance, 1), 3)))
    return tuple(sorted(hits, key=lambda hit: (hit.onset, hit.pitch)))


def is_a_kit(hits: tuple[Note, ...], seconds: float) -> bool:
    """Return whether, in some passage, the hits are as sure and as many as a drummer's."""
    length = min(_PASSAGE_SECONDS, seconds)
    onsets = np.array([hit.onset for hit in hits])
    sure = np.cumsum([0, *(hit.confidence >= _SURE_HIT for hit in hits)])
    firsts, lasts = np.arange(len(hits)), np.searchsorted(onsets, onsets + length)
    counts = sure[lasts] - sure[firsts]
    enough = np.maximum(
        max(2, _MIN_SURE_HITS_PER_SECOND * length), _MIN_SURE_SHARE * (lasts - firsts)
    )
    return bool((counts >= enough).any())
