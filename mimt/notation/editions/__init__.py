"""What each document holds."""
