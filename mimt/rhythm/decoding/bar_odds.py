"""Each witness's odds of a bar line on each beat, and all of them together."""

import numpy as np
from scipy.special import logit

from mimt.rhythm.decoding.returns import with_returns
from mimt.rhythm.features.frames import Array
from mimt.rhythm.witnesses.autoregression import accents
from mimt.rhythm.witnesses.evidence import AR, BAND, Evidence, Supports

# No witness is surer than this of one downbeat.
_SUREST = 0.97


def bar_odds(beats: Array, evidence: Evidence) -> tuple[dict[str, Array], dict[str, float]]:
    """Return each witness's log odds of a bar line at each beat, and mean log chance of none."""
    odds, baselines = {AR: accents(evidence.volumes, beats)}, {AR: 0.0}
    networks = {name: curves.downbeat_chances(beats) for name, curves in evidence.curves.items()}
    for name, own in (networks | {BAND: evidence.band(beats).downbeat}).items():
        chances = np.clip(own, 1 - _SUREST, _SUREST)
        odds[name], baselines[name] = logit(chances), float(np.log1p(-chances).mean())
    return odds, baselines


def bar_gains(beats: Array, evidence: Evidence, weights: Supports) -> Array:
    """Return the witnesses' mean odds, which each passage shares with its returns."""
    odds = bar_odds(beats, evidence)[0]
    shares = [weights.get((name, "bars"), 0) for name in odds]
    gains = np.average(list(odds.values()), axis=0, weights=shares)
    return with_returns(gains, evidence.band(beats).table)
