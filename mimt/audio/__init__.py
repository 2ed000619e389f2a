"""Decode, resample and find the tuning. Private."""

from mimt.audio.loading import AudioSource, load_recording
from mimt.audio.recording import Recording
from mimt.audio.tuning import estimate_tuning

__all__ = ["AudioSource", "Recording", "estimate_tuning", "load_recording"]
