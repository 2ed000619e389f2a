"""What the witnesses read of the sound and the notes, on one clock of frames."""
