"""Choose among the readings of a piece, and record who said what.

The rule: every witness gives every reading (a beat level, a meter and its bar lines) a support,
and the reading with the highest weighted sum wins.
"""

from collections.abc import Sequence

import numpy as np
from scipy.special import expit, logit, softmax

from mimt.music.transcription import CrossCheck, Reading
from mimt.rhythm.decoding.countings import Counting
from mimt.rhythm.decoding.tempo import mean_tempo
from mimt.rhythm.features.frames import Array
from mimt.rhythm.options import CROSS_CHECK
from mimt.rhythm.witnesses.evidence import (
    AR,
    BAND,
    BILSTM,
    WITNESSES,
    Evidence,
    Supports,
    score,
    shipped_calibration,
)

# Even where the witnesses agree, a reading this likely is worth the user's look.
_WORTH_NAMING = 0.2
_SAME_TEMPO, _SAME_SECONDS = 0.04, 0.07


def best(candidates: Sequence[Counting], weights: Supports) -> Counting:
    return max(candidates, key=lambda counting: score(counting.supports, weights))


def cross_check(
    chosen: Counting, candidates: Sequence[Counting], evidence: Evidence, weights: Supports
) -> CrossCheck:
    """Return each witness's own reading and, if there is doubt, the best of the other readings."""
    witnesses, is_disputed = [], False
    for name in WITNESSES:
        if name == AR:  # it counts bars in the beats that it is given
            own = [counting for counting in candidates if counting.track is chosen.track]
        elif name == BAND or name in evidence.curves:
            own = list(candidates)
        else:
            continue
        alone = evidence.weights((name,), (name,))
        choice = best(own, alone)
        witnesses.append(_reading(name, choice, _share(choice, own, alone)))
        # The AR model is a judge of the bar's length; its bar lines only follow the accents.
        is_disputed |= choice.meter != chosen.meter if name == AR else not _agree(choice, chosen)
    cues = confidence_cues(chosen, candidates, weights)
    confidence, runner_up = (
        round(float(expit(cues @ shipped_calibration(evidence.source))), 3),
        None,
    )
    if others := [counting for counting in candidates if not _agree(counting, chosen)]:
        second = best(others, weights)
        share = _share(second, candidates, weights)
        if is_disputed or share > _WORTH_NAMING:
            # It has its part of the chance that the chosen reading is wrong.
            share *= (1 - confidence) / max(1 - _share(chosen, candidates, weights), share, 1e-3)
            runner_up = _reading(CROSS_CHECK, second, round(min(share, confidence), 3))
    return CrossCheck(tuple(witnesses), confidence, runner_up)


def confidence_cues(chosen: Counting, candidates: Sequence[Counting], weights: Supports) -> Array:
    """Return what foretells a right reading: its lead, and how well it fits by itself.

    A lead alone says nothing where every reading is wrong, as when the tracker has lost the beat.
    """
    lead = logit(np.clip(_share(chosen, candidates, weights), 0.01, 0.999))
    fits = (chosen.supports.get(term, 0) for term in ((BILSTM, "beats"), (BILSTM, "bars")))
    return np.array([1, lead, *fits])


def _share(choice: Counting, candidates: Sequence[Counting], weights: Supports) -> float:
    """Return the softmax's share for this reading and those that agree with it."""
    chances = softmax([score(counting.supports, weights) for counting in candidates])
    return round(float(chances[[_agree(c, choice) for c in candidates]].sum()), 3)


def _agree(one: Counting, other: Counting) -> bool:
    if one.meter != other.meter or abs(np.log(one.track.tempo / other.track.tempo)) > _SAME_TEMPO:
        return False
    lines, others = one.track.beats[one.lines], other.track.beats[other.lines]
    following = others.take(np.searchsorted(others, lines - _SAME_SECONDS), mode="clip")
    return bool(np.mean(np.abs(following - lines) < _SAME_SECONDS) > 0.5)


def _reading(source: str, counting: Counting, confidence: float) -> Reading:
    beats = counting.track.beats
    first = max(float(beats[counting.lines[0]]), 0.0)
    return Reading(source, mean_tempo(beats), str(counting.meter), round(first, 4), confidence)
