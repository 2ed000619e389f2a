"""The errors that mimt raises on purpose. Each message is one line, written for the user."""

from collections.abc import Iterator
from contextlib import contextmanager


class MimtError(Exception):
    """Something the user can put right: a bad file, a bad value, a missing tool."""


class NoMusicError(MimtError):
    """The input was read, but holds no notes to write down."""


@contextmanager
def blaming(source: object) -> Iterator[None]:
    """Put the source's name before the message of a MimtError, unless it is already there."""
    try:
        yield
    except MimtError as error:
        if str(error).startswith(f"{source}: "):
            raise
        raise type(error)(f"{source}: {error}") from error
