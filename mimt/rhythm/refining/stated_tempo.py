"""Judge a tempo that the user states: it holds only if it is a level of the players' beat."""

import numpy as np

from mimt.music.transcription import Transcription
from mimt.rhythm.decoding.tempo import mean_tempo
from mimt.rhythm.features.attacks import attack_times, distances
from mimt.rhythm.features.curves import near
from mimt.rhythm.features.frames import Array
from mimt.rhythm.witnesses.evidence import Evidence

# People know a tempo to about this ratio.
NEAR_RATIO = 1.08
# Against the beats that were found: another pulse is struck this often, and this hard.
_AS_OFTEN, _AS_HARD = 0.85, 0.6
_STRUCK_SECONDS = 0.04


def is_near(stated: float, tempo: float) -> bool:
    return 1 / NEAR_RATIO < tempo / stated < NEAR_RATIO


def nearest_octave(stated: float, tempo: float) -> float:
    """Return the factor, a power of two, that takes `tempo` nearest to `stated`."""
    return float(2.0 ** np.clip(np.rint(np.log2(stated / tempo)), -3, 3))


def is_played(beats: Array, found: Array, evidence: Evidence) -> bool:
    """Whether the band plays these beats, by the measure of those that were found."""
    tempo, usual = mean_tempo(beats), mean_tempo(found)
    if is_near(tempo, usual * nearest_octave(tempo, usual)):
        return True
    attacks, loudness = attack_times(evidence.notes), evidence.volumes.sum(axis=1)
    often = [np.mean(distances(times, attacks) < _STRUCK_SECONDS) for times in (beats, found)]
    hard = [near(loudness, times).sum(axis=1).mean() for times in (beats, found)]
    return bool(often[0] >= _AS_OFTEN * often[1] and hard[0] >= _AS_HARD * hard[1])


def has_tempo(stated: float, found: Transcription) -> bool:
    played = [found.tempo or 0, *(change.tempo for change in found.tempo_changes)]
    return any(is_near(stated, tempo) for tempo in played)


def tempo_warnings(stated: float | None, found: Transcription) -> tuple[str, ...]:
    if stated is None or has_tempo(stated, found):
        return ()
    return (f"the players' beat nearest to {stated:g} BPM is at {found.tempo:.0f} BPM",)
