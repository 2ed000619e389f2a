"""Find the notes, and whose they are. Private."""

from mimt.notes.detectors import DETECTORS, detect_parts
from mimt.notes.settings import DetectorSettings

__all__ = ["DETECTORS", "DetectorSettings", "detect_parts"]
