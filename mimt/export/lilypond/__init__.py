"""Engrave with abjad and LilyPond."""
