"""The note detectors of the five papers, for comparison. Private."""
