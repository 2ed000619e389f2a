"""A singer slides between pitches: read each note with the key and the chord in mind."""

from dataclasses import replace

import numpy as np
from scipy import ndimage

from mimt.music.transcription import Note
from mimt.notes.network.activations import SURE, Activations
from mimt.notes.network.envelopes import LOWEST_PITCH, PITCHES
from mimt.notes.network.heads import VOCALS

_POOLED_FRAMES = 8  # a quarter of a second
_KEY_SECONDS = 10.0  # on either side, so that a change of key is followed
# In log odds against the ear: how far the pitch classes of the passage and of the moment count.
_KEY_WEIGHT, _CHORD_WEIGHT = 1.5, 0.15
_RARE_SHARE = 0.01  # any pitch class may be sung
_UNHEARD = 0.01
_AS_HEARD = 0.5  # in log odds
_IN_KEY_SHARE = 0.1  # from here up, a pitch class is in the key as much as the tonic


def in_key(notes: list[Note], activations: Activations) -> list[Note]:
    """Move a note by a semitone where the voice was near that too, and the music favours it."""
    played, pool_seconds = _played_classes(activations), _POOLED_FRAMES * activations.frame_seconds
    sung = np.zeros_like(played)
    for note in notes:
        sung[note.pitch % 12, min(int(note.onset / pool_seconds), sung.shape[1] - 1)] += 1
    # A note that the tune comes back to, such as a leading note, belongs though no chord has it.
    key = np.maximum(
        *(
            _as_shares(ndimage.gaussian_filter1d(each, _KEY_SECONDS / pool_seconds))
            for each in (sung, played)
        )
    )
    key = key.clip(max=_IN_KEY_SHARE)
    moved = []
    for note in notes:
        row = note.pitch - LOWEST_PITCH
        first, last = (round(t / activations.frame_seconds) for t in (note.onset, note.offset))
        voice = activations.sustains[VOCALS, row - 1 : row + 2, first : last + 1] / SURE
        if len(voice) < 3 or not voice.size:
            moved.append(note)
            continue
        classes, moment = (note.pitch + np.arange(-1, 2)) % 12, first // _POOLED_FRAMES
        chord = _as_shares(played[:, moment : last // _POOLED_FRAMES + 1].sum(axis=1))
        odds = np.log(voice.mean(axis=1) + _UNHEARD) + np.array([0, _AS_HEARD, 0])
        odds += _KEY_WEIGHT * np.log(key[classes, moment] + _RARE_SHARE)
        odds += _CHORD_WEIGHT * np.log(chord[classes] + 1 / 12)
        moved.append(replace(note, pitch=note.pitch + int(odds.argmax()) - 1))
    return moved


def _played_classes(activations: Activations) -> np.ndarray:
    """Return how much of each pitch class the instruments hold, as (class, pooled frame)."""
    starts = np.arange(0, activations.sustains.shape[-1], _POOLED_FRAMES)
    totals = np.zeros((12, len(starts)))
    for row in range(PITCHES):
        held = (activations.sustains[VOCALS + 1 : -1, row] > SURE / 2).any(axis=0)
        totals[(LOWEST_PITCH + row) % 12] += np.add.reduceat(held, starts, dtype=np.int32)
    return totals


def _as_shares(classes: np.ndarray) -> np.ndarray:
    return (classes + 1e-3) / (classes + 1e-3).sum(axis=0)
