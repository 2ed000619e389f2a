"""What an edition adds to the notes: marks, chord symbols, words, cues and slashes."""
