"""Where the sections begin, and what they are called."""

import math
from dataclasses import replace
from itertools import pairwise
from string import ascii_uppercase

from mimt.editing.places import Places
from mimt.errors import MimtError
from mimt.music.transcription import Section, Transcription
from mimt.storage.checks import printable


def with_section(
    transcription: Transcription, seconds: float, label: str = "", name: str | None = None
) -> Transcription:
    """Begin a section at the nearest bar line, or change the one that begins there.

    With no label, a new section gets that of its namesake, or else a free letter. The sections of
    one label share a name: "" takes it away, and None leaves it.
    """
    places = Places(transcription)
    bar, sections = places.line_near(seconds), list(transcription.sections)
    notes = [note for part in transcription.parts for note in part.notes]
    if not notes:
        raise MimtError("there are no notes, so there are no sections")
    first = min(notes, key=places.beat_of)
    opening = round(places.seconds_at(places.beat_of(first)), 4)
    last = max(places.bars_of(note).stop for note in notes)
    end = sections[-1].offset if sections else places.start_of(last)
    if not sections and bar > places.line_near(opening):
        sections = [Section(opening, end, "B" if label == "A" else "A")]
    old = next((s for s in sections if places.line_near(s.onset) == bar), None)
    onset = old.onset if old else max(places.start_of(bar), opening if not sections else -math.inf)
    if onset >= end:
        raise MimtError("a section cannot begin after the music has ended")
    name = name and printable(name)
    namesakes = [section.label for section in sections if name and section.name == name]
    label = printable(label) or (old.label if old else next(iter(namesakes), _free(sections)))
    if name is None:
        name = next((section.name for section in sections if section.label == label), None)
    sections = [*(s for s in sections if s is not old), Section(onset, end, label)]
    named = [replace(s, name=name or None) if s.label == label else s for s in sections]
    return replace(transcription, sections=_touching(named, end))


def without_section(transcription: Transcription, seconds: float) -> Transcription:
    """Join the section that begins at the nearest bar line to the one before it."""
    places, sections = Places(transcription), transcription.sections
    bar = places.line_near(seconds)
    left = [section for section in sections if places.line_near(section.onset) != bar]
    if len(left) == len(sections):
        raise MimtError("no section begins at that bar")
    if left:
        left[0] = replace(left[0], onset=sections[0].onset)
    return replace(transcription, sections=_touching(left, sections[-1].offset))


def _free(sections: list[Section]) -> str:
    used = {section.label for section in sections}
    letters = (letter * count for count in range(1, len(used) + 2) for letter in ascii_uppercase)
    return next(label for label in letters if label not in used)


def _touching(sections: list[Section], end: float) -> tuple[Section, ...]:
    ordered = sorted(sections, key=lambda section: section.onset)
    ends = [later.onset for _, later in pairwise(ordered)] + [end]
    return tuple(replace(s, offset=offset) for s, offset in zip(ordered, ends, strict=False))
