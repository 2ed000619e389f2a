"""Marks that only the sound shows."""
