"""Measure a detector on held-out mixes, and tune its decoder on them."""
