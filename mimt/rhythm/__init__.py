"""Beats, bars, tempo and meter. Private, but for the tables and what their entries return."""

from mimt.rhythm.analysing import analysing_audio
from mimt.rhythm.decoding.grid import BeatGrid
from mimt.rhythm.decoding.levels import Track
from mimt.rhythm.finding import find_rhythm
from mimt.rhythm.methods import BEAT_TRACKERS, METER_METHODS, TEMPO_METHODS, TempoRule, uses_madmom
from mimt.rhythm.options import RhythmOptions
from mimt.rhythm.refining.odd_bars import odd_bars
from mimt.rhythm.steering import steer_rhythm
from mimt.rhythm.witnesses.gathering import analyse_audio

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
    "odd_bars",
    "steer_rhythm",
    "uses_madmom",
]
