"""Measure transcriptions against labels, MIDI files and engraved scores. Private."""

from mimt.evaluation.clips import Clip, find_clips
from mimt.evaluation.figures.means import FIGURES, Figures, means
from mimt.evaluation.running import ClipResult, evaluate_clip

__all__ = ["FIGURES", "Clip", "ClipResult", "Figures", "evaluate_clip", "find_clips", "means"]
