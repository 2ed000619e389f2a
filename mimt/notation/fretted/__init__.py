"""Tunings, strings and frets."""
