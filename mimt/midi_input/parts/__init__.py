"""From a file's channel messages to each player's notes."""
