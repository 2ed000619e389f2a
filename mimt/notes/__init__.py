"""Find the notes, and whose they are. Private."""
