"""Decide a drummer's bar: which drums are struck, and which metal keeps the time."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from mimt.form.bars import Array
from mimt.form.repeats.evidence import DRUM_GROUPS, PartEvidence
from mimt.music.transcription import Note

_CLOSED, _OPEN, _CRASH, _RIDE = _METALS = DRUM_GROUPS[-1]
# A stroke leaves the bar's time keeper, or sounds beside it, only on a vote this clear.
_CLEAR_VOTE = 0.75
_SONG_SAY = 0.5  # on a bar's time keeper, against the bar's own 1
_SURE_CRASH, _SAME_STROKE_SECONDS = 0.7, 0.05


def kit_strokes(
    evidence: PartEvidence, votes: Array, struck: NDArray[np.bool_]
) -> NDArray[np.bool_]:
    """Return (stroke, key) for `votes` of that shape. `struck` is (stroke, group of drums)."""
    chosen, strokes = np.zeros(votes.shape, bool), np.arange(len(votes))
    for group, keys in enumerate(DRUM_GROUPS):
        best = (
            _metals(evidence, votes) if keys == _METALS else np.take(keys, votes[:, keys].argmax(1))
        )
        chosen[strokes, best] = struck[:, group]
    chosen[:, [_CRASH, _RIDE]] |= votes[:, [_CRASH, _RIDE]] > _CLEAR_VOTE
    return chosen


def _metals(evidence: PartEvidence, votes: Array) -> NDArray[np.intp]:
    """The detector hops between the metals from stroke to stroke, and a drummer does not."""
    in_bar = votes.sum(axis=0)
    in_song = np.bincount(evidence.clues["pitch"], evidence.clues["weight"], len(in_bar))
    bar_share, song_share = (own / (own[list(_METALS)].sum() + 1e-9) for own in (in_bar, in_song))
    in_use = bar_share + _SONG_SAY * song_share
    on_hi_hat = in_use[_CLOSED] + in_use[_OPEN] >= max(in_use[_RIDE], in_use[_CRASH])
    keeper = max((_CLOSED, _OPEN) if on_hi_hat else (_RIDE, _CRASH), key=lambda key: in_use[key])
    best = np.take(_METALS, votes[:, _METALS].argmax(axis=1))
    is_accent = (best == _CRASH) & (2 * votes[:, _CRASH] > votes[:, _METALS].sum(axis=1))
    is_clear = votes[:, _METALS].max(axis=1) > _CLEAR_VOTE
    # The detector takes a hi-hat for a cymbal far more often than the reverse.
    is_hi_hat = np.isin(best, (_CLOSED, _OPEN)) & (not on_hi_hat)
    return np.where(is_accent | is_clear | is_hi_hat, best, keeper)


def with_own_crashes(voted: Sequence[Note], draft: Sequence[Note]) -> list[Note]:
    """A crash marks one bar among its repeats, so a sure one stays, in the place of their metal."""
    crashes = [note for note in draft if note.pitch == _CRASH and note.confidence >= _SURE_CRASH]
    times = np.array([-np.inf, *(note.onset for note in crashes), np.inf])
    kept = []
    for note in voted:
        after = int(times.searchsorted(note.onset))
        gap = min(times[after] - note.onset, note.onset - times[after - 1])
        if note.pitch not in _METALS or gap > _SAME_STROKE_SECONDS:
            kept.append(note)
    return kept + crashes
