"""Lyrics as they are written: sheets, languages and syllables."""
