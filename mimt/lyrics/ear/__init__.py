"""Lyrics by ear: what Whisper hears in the singing, and when."""
