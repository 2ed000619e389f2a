"""Beats, bars, tempo and meter. Private."""

from mimt.rhythm.finding import find_rhythm
from mimt.rhythm.options import BEAT_TRACKERS, METER_METHODS, TEMPO_METHODS, RhythmOptions
from mimt.rhythm.steering import steer_rhythm
from mimt.rhythm.witnesses.gathering import hear_sound, hearing_meanwhile

__all__ = [
    "BEAT_TRACKERS",
    "METER_METHODS",
    "TEMPO_METHODS",
    "RhythmOptions",
    "find_rhythm",
    "hear_sound",
    "hearing_meanwhile",
    "steer_rhythm",
]
