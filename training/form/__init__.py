"""Fit the form stage on whole songs, rendered from MIDI arrangements."""
