"""Find and name a piece's sections."""
