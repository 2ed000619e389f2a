"""Beats, bars, tempo and meter. Private, but for the tables and what their entries return."""

from mimt.rhythm.decoding.grid import BeatGrid
from mimt.rhythm.decoding.levels import Track
from mimt.rhythm.finding import find_rhythm
from mimt.rhythm.methods import BEAT_TRACKERS, METER_METHODS, TEMPO_METHODS, TempoRule
from mimt.rhythm.options import RhythmOptions
from mimt.rhythm.steering import steer_rhythm
from mimt.rhythm.witnesses.gathering import analyse_audio, analysing_audio

hearing_meanwhile = analysing_audio

__all__ = [
    "BEAT_TRACKERS",
    "METER_METHODS",
    "TEMPO_METHODS",
    "BeatGrid",
    "RhythmOptions",
    "TempoRule",
    "Track",
    "analyse_audio",
    "analysing_audio",
    "find_rhythm",
    "steer_rhythm",
]
