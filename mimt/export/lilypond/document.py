"""An edition as a LilyPond file, put together with abjad."""

import textwrap
import unicodedata
from importlib.resources import files

import abjad

from mimt.export.lilypond.drums import legend_markup
from mimt.export.lilypond.form import conductor
from mimt.export.lilypond.staves import part_contexts
from mimt.export.lilypond.tokens import quoted
from mimt.export.lilypond.volumes import volumes_of
from mimt.export.lilypond.words import chord_names, diagrams_markup
from mimt.export.text import printable
from mimt.notation.editions import Edition
from mimt.notation.editions.layout.lines import MARGIN_MM, indent_mm

# A longer title is wrapped.
TITLE_LETTERS, TITLE_LINES = 50, 6
# A longer remark would run into the heading.
REMARK_LETTERS = 34


def to_lilypond(edition: Edition) -> str:
    """Return a source that needs no other file."""
    items: list[abjad.Block | str] = [
        f"#(set-global-staff-size {edition.staff_points:g})",
        abjad.Block("header", _header(edition)),
        abjad.Block("paper", _paper(edition)),
        files(__package__).joinpath("style.ily").read_text(encoding="utf-8"),
    ]
    if len(volumes := volumes_of(edition)) == 1:
        items += _music(edition)
    else:
        for volume in volumes:
            joins = _joins(is_first=volume is volumes[0], is_last=volume is volumes[-1])
            items.append(abjad.Block("bookpart", [*joins, *_music(volume)]))
    document = abjad.LilyPondFile(items, lilypond_version_token=r'\version "2.24.0"')
    return f"{abjad.lilypond(document)}\n"


def _music(edition: Edition) -> list[abjad.Block | str]:
    system = abjad.Score([conductor(edition)], name="Score")
    for part in edition.parts:
        if part.shapes:
            system.append(shapes := chord_names(edition, part.shapes))
            abjad.override(shapes).ChordName.font_shape = "#'italic"
            abjad.override(shapes).ChordName.font_size = -1
        if part.symbols:
            system.append(chord_names(edition, part.symbols))
        system.extend(part_contexts(edition, part))
    diagrams = [diagrams_markup(part.diagrams) for part in edition.parts if part.diagrams]
    legends = [legend_markup(part.legend) for part in edition.parts if part.legend]
    return [*diagrams, abjad.Block("score", [system]), *legends]


def _joins(*, is_first: bool, is_last: bool) -> list[abjad.Block]:
    """Return the settings with which a volume's pages read on from those before."""
    paper = ["print-first-page-number = ##t"] * (not is_first)
    paper += ["ragged-last-bottom = ##f"] * (not is_last)
    header = ["title = ##f", "poet = ##f"] * (not is_first)
    return [abjad.Block("paper", paper), abjad.Block("header", header)]


def _header(edition: Edition) -> list[str]:
    title, text = quoted(edition.title), printable(edition.title)
    has_wide_letters = any(unicodedata.east_asian_width(letter) == "W" for letter in text)
    width = TITLE_LETTERS // 2 if has_wide_letters else TITLE_LETTERS
    if len(text) > width:
        lines = " ".join(map(quoted, textwrap.wrap(text, width, max_lines=TITLE_LINES)))
        title = rf"\markup \fontsize #-1 \center-column {{ {lines} \vspace #0.3 }}"
    fields = [f"title = {title}", "tagline = ##f"]
    if edition.heading:
        fields.append(f"instrument = {quoted(edition.heading)}")
    if edition.remarks:
        rows = (row for remark in edition.remarks for row in textwrap.wrap(remark, REMARK_LETTERS))
        fields.append(rf"poet = \markup \column {{ {' '.join(map(quoted, rows))} }}")
    return fields


def _paper(edition: Edition) -> list[str]:
    return [
        f'#(set-paper-size "{edition.paper}")',
        # Cairo rounds the page up, which would make 792.0000001 points of 11 inches 793.
        "paper-height = #(- paper-height 1e-6)",
        *(f"{side}-margin = {MARGIN_MM}" for side in ("top", "bottom", "left", "right")),
        f"indent = {indent_mm(edition, is_first=True):.0f}",
        f"short-indent = {indent_mm(edition, is_first=False):.0f}",
        "markup-system-spacing.padding = 2",
        "system-system-spacing.basic-distance = 15",
        "top-system-spacing.padding = 2",
        # Page breaks are chosen before the marks are placed, so they need room to spare.
        f"page-breaking-system-system-spacing.padding = {5 if edition.names_staves else 2.8}",
        # The lines are given, and the fewest pages are the best.
        "page-breaking = #ly:minimal-breaking",
        f"system-system-spacing.padding = {4 if edition.names_staves else 2}",
    ]
