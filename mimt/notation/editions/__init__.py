"""What each document holds: a part, the full score, a lead sheet, a chart."""

from mimt.notation.editions.edition import Edition
from mimt.notation.editions.editor import (
    band_edition,
    chart_edition,
    edition_warnings,
    editions_of,
    lead_sheet_edition,
    part_edition,
    score_edition,
)
from mimt.notation.editions.excerpts import excerpt
from mimt.notation.editions.options import EDITIONS, STAVES, EditionOptions

__all__ = [
    "EDITIONS",
    "STAVES",
    "Edition",
    "EditionOptions",
    "band_edition",
    "chart_edition",
    "edition_warnings",
    "editions_of",
    "excerpt",
    "lead_sheet_edition",
    "part_edition",
    "score_edition",
]
