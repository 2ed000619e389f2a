"""What is written around the notes."""
