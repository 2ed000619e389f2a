"""Turn a band recording into one engraved score per instrument."""
