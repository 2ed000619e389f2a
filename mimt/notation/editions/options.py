"""The choices that a user has about the documents."""

from dataclasses import dataclass

from mimt.errors import MimtError

EDITIONS = ("parts", "score", "lead-sheet", "chart")
STAVES = ("notes", "tab", "both")


@dataclass(frozen=True)
class EditionOptions:
    """`editions` of None are all that the music allows, and `only` of None is every part.

    `staves` of None gives a fretted part both, or tablature alone where both take too many pages.
    An edition that is not `for_paper` is scrolled through: it has no lines, and recalls nothing.
    """

    editions: tuple[str, ...] | None = None
    repeats: bool = True
    staves: str | None = None
    only: tuple[str, ...] | None = None
    for_paper: bool = True

    def __post_init__(self) -> None:
        for edition in self.editions or ():
            if edition not in EDITIONS:
                raise MimtError(f"{edition!r} is not an edition; use {', '.join(EDITIONS)}")
        if self.staves is not None and self.staves not in STAVES:
            raise MimtError(f"{self.staves!r} is not a choice of staves; use {', '.join(STAVES)}")
