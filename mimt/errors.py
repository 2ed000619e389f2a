"""The errors that mimt raises on purpose. Each message is one line, written for the user."""


class MimtError(Exception):
    """Something the user can put right: a bad file, a bad value, a missing tool."""


class NoMusicError(MimtError):
    """The input was read, but holds no notes to write down."""
