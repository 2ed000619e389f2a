"""Run the detector's network: from samples to activations."""
