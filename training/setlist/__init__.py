"""Fit the model that finds the songs in a rehearsal."""
