"""How stages report their progress."""

from collections.abc import Callable

# Called with a stage's name and the share of it that is done, from 0 to 1.
Progress = Callable[[str, float], None]


def no_progress(stage: str, done: float) -> None:
    """The callback for callers that do not listen."""
