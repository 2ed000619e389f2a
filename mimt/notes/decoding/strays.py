"""Notes that were taken for another player's, and should make no part and join none."""

import numpy as np
from numpy.typing import NDArray

from mimt.notes.network.heads import FAMILIES, GROUPS, VOCALS

_GUITAR, _OTHER = GROUPS.index("guitar"), GROUPS.index("other")
_SONG_SECONDS = 60.0  # in a shorter excerpt, a few notes may be all that a player has
_FEW = 0.08  # of all the notes
# Even a short solo has notes that could be nobody else's.
_OUTRIGHT_VOTE, _OUTRIGHT_CONFIDENCE, _MIN_OUTRIGHT_SHARE = 0.9, 0.7, 0.1
_ABOVE_USUAL = 12  # semitones over the upper quartile of what is sung


def stray_groups(
    notes: NDArray[np.void], votes: NDArray[np.float64], winners: NDArray[np.intp]
) -> NDArray[np.bool_]:
    """`votes` are by family, and `winners` are each note's group. The largest is never stray."""
    is_stray = np.zeros(len(GROUPS), bool)
    is_song = notes["time"][-1] - notes["time"][0] >= _SONG_SECONDS
    for group in np.unique(winners) if is_song else ():
        own = winners == group
        if group == _OTHER:
            # A distorted lead gets a little from each of the seven, which together outvote it.
            likeliest = FAMILIES[votes[own].mean(axis=0).argmax()]
            is_stray[group] = likeliest == "guitar" and (winners == _GUITAR).sum() > own.sum()
        elif own.mean() < _FEW:
            is_outright = (votes[own, group] > _OUTRIGHT_VOTE) & (
                notes["confidence"][own] > _OUTRIGHT_CONFIDENCE
            )
            is_stray[group] = is_outright.mean() < _MIN_OUTRIGHT_SHARE
    return is_stray


def beyond_the_singer(notes: NDArray[np.void], winners: NDArray[np.intp]) -> NDArray[np.bool_]:
    """Return the notes that lie far above the voice, such as a synth's bleeps."""
    sung = notes["pitch"][winners == VOCALS]
    return notes["pitch"] > (np.quantile(sung, 0.75) + _ABOVE_USUAL if len(sung) else np.inf)
