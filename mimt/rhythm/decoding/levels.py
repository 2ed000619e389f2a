"""Track the beat at every level that it could be counted at: half, double and so on."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy.ndimage import maximum_filter1d, uniform_filter1d
from scipy.special import logit

from mimt.rhythm.decoding.tracking import (
    FASTEST,
    SLOWEST,
    STIFF,
    SUPPLE,
    tempo_guides,
    track_freely,
    track_near,
)
from mimt.rhythm.features.curves import Curves, near
from mimt.rhythm.features.frames import FRAME_RATE, Array, Indices
from mimt.rhythm.witnesses.bilstm import STRIDE, TEMPOS
from mimt.rhythm.witnesses.evidence import PRIOR, WITNESSES, Evidence, Supports, Witnesses, score

_RATIOS = (1, 1 / 2, 2, 2 / 3, 3 / 2, 1 / 3, 3, 3 / 4, 4 / 3, 1 / 4)
# People tap most readily near this tempo, give or take these octaves (Moelants, 2002).
_EASY_TEMPO, _EASY_OCTAVES = 110.0, 0.8
# A frame with this chance of a beat neither draws the track nor repels it.
_NEUTRAL_CHANCE, _LEAST_CHANCE = 0.07, 0.01
# The playing is free if a supple track's beats are this much likelier than a stiff one's.
_RUBATO_GAIN = 1.06
_SAME_SECONDS = 0.05
# Below this share of the tracked tempo, a track leaves out beats.
_COARSER = 0.6
# A stated tempo admits levels within this ratio, and each step away from it costs.
_STATED_RATIO, _STATED_WEIGHT = 1.25, 15.0


@dataclass(frozen=True, eq=False)
class Track:
    """At least two beats. `is_free` if the players bend the tempo."""

    beats: Array
    supports: Supports = field(default_factory=dict)
    is_free: bool = False
    witnesses: Witnesses = WITNESSES

    @cached_property
    def tempo(self) -> float:
        return float(60 / np.median(np.diff(self.beats)))


def beat_levels(
    evidence: Evidence, witnesses: Witnesses = WITNESSES, tempo: float | None = None
) -> list[Track]:
    """Return distinct tracks, the best first; or only the best of those near `tempo`."""
    weights = evidence.weights(witnesses)
    networks = {name: c for name, c in evidence.curves.items() if (name, "beats") in weights}
    chance = np.mean([curves.beat for curves in networks.values()], axis=0)
    reward = _reward(chance)
    stiffness, free_beats = _first_track(networks, chance, reward)
    guides = tempo_guides(free_beats, evidence.seconds)
    guides = [guide * ratio for guide in guides for ratio in _RATIOS]
    if tempo is None:
        guides = [g for g in guides if 0.97 * SLOWEST <= np.median(g) <= 1.03 * FASTEST]
    else:
        stated = guides[0] * tempo / np.median(guides[0])
        if tempo < _COARSER * np.median(guides[0]):  # those that start bars must stay
            reward = _reward(
                np.mean([c.beat * (0.5 + c.downbeat) for c in networks.values()], axis=0)
            )
        guides = [stated, *(g for g in guides if _distance(float(np.median(g)), tempo) < 0.2)]
    tracks: list[Track] = []
    for guide in guides:
        beats = _while_playing(track_near(reward, stiffness, guide), evidence)
        if not any(_is_same(beats, track.beats) for track in tracks):
            supports = level_supports(beats, evidence)
            tracks.append(Track(beats, supports, stiffness == SUPPLE, witnesses))
    if tempo is None:
        return sorted(tracks, key=lambda track: -score(track.supports, weights))

    def merit(track: Track) -> tuple[bool, float]:
        distance = _distance(track.tempo, tempo)
        fit = score({t: s for t, s in track.supports.items() if t[1] == "beats"}, weights)
        return distance < np.log(_STATED_RATIO), fit - _STATED_WEIGHT * distance

    return [max(tracks, key=merit)]


def level_supports(beats: Array, evidence: Evidence) -> Supports:
    """Return each witness's support for the beats."""
    middles, tempos = (beats[1:] + beats[:-1]) / 2, 60 / np.diff(beats)
    octaves = np.log2(np.median(tempos) / _EASY_TEMPO)
    supports = {(PRIOR, "tempo"): float(-0.5 * (octaves / _EASY_OCTAVES) ** 2)}
    for name, curves in evidence.curves.items():
        supports[name, "beats"] = _agreement(curves.beat, beats)
        if curves.tempos is not None:
            steps = np.clip(middles * FRAME_RATE // STRIDE, 0, len(curves.tempos) - 1).astype(int)
            chances = np.exp(curves.tempos[steps, _tempo_class(np.log(tempos))])
            supports[name, "tempo"] = float(np.log(chances.mean() + 1e-3))
    return supports


def _reward(chance: Array) -> Array:
    return logit(np.clip(chance, _LEAST_CHANCE, 0.95)) - logit(_NEUTRAL_CHANCE)


def _agreement(curve: Array, beats: Array) -> float:
    """Return the cosine between a witness's peaks and the beats: 1 if they are the same."""
    peaks = curve[curve == maximum_filter1d(curve, 7)]
    at_beats = near(curve, beats).max(axis=1)
    return float(at_beats.sum() / np.sqrt(len(beats) * np.sum(peaks**2) + 1e-9))


def _first_track(
    networks: Mapping[str, Curves], chance: Array, reward: Array
) -> tuple[float, Array]:
    """Track at any tempo, both stiffly and supply, and return the way that suits the playing."""
    opinions = [curves.tempos for curves in networks.values() if curves.tempos is not None]
    likely = np.log(uniform_filter1d(np.exp(opinions[0]), 100, axis=0) + 0.01) if opinions else None

    def cost(seconds: Indices, log_tempos: Array) -> Array:
        unusual = 0.25 * (np.log2(np.exp(log_tempos) / _EASY_TEMPO) / _EASY_OCTAVES) ** 2
        if likely is None:
            return np.tile(unusual, (len(seconds), 1))
        rows = likely.take(seconds * FRAME_RATE // STRIDE, axis=0, mode="clip")
        return unusual - 0.5 * (rows[:, _tempo_class(log_tempos)] - rows.max(axis=1)[:, None])

    stiff, supple = (track_freely(reward, stiffness, cost) for stiffness in (STIFF, SUPPLE))
    is_free = _agreement(chance, supple) > _RUBATO_GAIN * _agreement(chance, stiff)
    return (SUPPLE, supple) if is_free else (STIFF, stiff)


def _tempo_class(log_tempos: Array) -> Indices:
    place = (log_tempos - np.log(TEMPOS[0])) / np.log(TEMPOS[1] / TEMPOS[0])
    return np.clip(np.rint(place), 0, len(TEMPOS) - 1).astype(int)


def _while_playing(beats: Array, evidence: Evidence) -> Array:
    """Drop the beats of the silence before and after the music."""
    start, end = evidence.playing
    first, last = np.searchsorted(beats, [start - 2 * _SAME_SECONDS, end + _SAME_SECONDS])
    first = min(first, len(beats) - 2)
    return beats[first : max(last, first + 2)]


def _is_same(beats: Array, others: Array) -> bool:
    return len(beats) == len(others) and bool(np.mean(abs(beats - others) < _SAME_SECONDS) > 0.95)


def _distance(tempo: float, other: float) -> float:
    return float(abs(np.log(tempo / other)))
