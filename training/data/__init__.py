"""Read source material and store it ready for mixing."""
