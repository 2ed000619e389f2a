"""Decode alike bars together."""
