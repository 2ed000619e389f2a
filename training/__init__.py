"""Trains the models that mimt ships. Private but for `python -m training`."""
