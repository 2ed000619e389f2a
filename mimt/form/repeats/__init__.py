"""Find the bars that a player plays alike."""
