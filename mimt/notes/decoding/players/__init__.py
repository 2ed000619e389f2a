"""What is known of how each kind of player plays."""
