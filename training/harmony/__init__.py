"""Fit the models of keys and chords."""
