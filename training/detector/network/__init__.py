"""The layers of the detector."""
