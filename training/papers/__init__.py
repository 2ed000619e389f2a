"""The small models of the papers' detectors."""
