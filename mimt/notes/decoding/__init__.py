"""From activations to each player's notes."""
