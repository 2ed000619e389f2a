"""The words of a song, under its tune. Private."""

from mimt.lyrics.finding import LyricsOptions, with_lyrics, with_sheet_text
from mimt.lyrics.setting.underlay import retyped
from mimt.lyrics.text.languages import guess_language
from mimt.lyrics.text.syllables import split_syllables

__all__ = [
    "LyricsOptions",
    "guess_language",
    "retyped",
    "split_syllables",
    "with_lyrics",
    "with_sheet_text",
]
