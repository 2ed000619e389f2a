"""Fit each part to the instrument that will play it: key, octave, tuning."""
