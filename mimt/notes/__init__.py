"""Find the notes, and whose they are. Private."""

from mimt.notes.detectors import DETECTORS, detect_parts

__all__ = ["DETECTORS", "detect_parts"]
