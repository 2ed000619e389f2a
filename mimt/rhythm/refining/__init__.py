"""Amend the chosen count where the players, or the user, depart from it."""
