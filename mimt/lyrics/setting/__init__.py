"""Set words to a tune: which syllable goes on which note."""
