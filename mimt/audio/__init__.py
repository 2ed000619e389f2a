"""Decode, resample and find the tuning. Private."""
