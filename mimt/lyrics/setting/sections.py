"""Name the sections from a sheet's headings, and begin one where a heading says so."""

import re
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby, pairwise
from string import ascii_uppercase

from mimt.lyrics.text.sheet import Sheet
from mimt.music.transcription import Section, Transcription, Word

# Words that begin later than this in a bar are a pickup to the next.
_PICKUP = 0.4
# A stanza takes a boundary that the music gave, if it is no more bars away than this.
_NEAR_BARS = 1
# More bars than this without words are a section of their own.
_TAIL_BARS = 3


@dataclass(frozen=True)
class _Stanza:
    first_bar: int
    stop_bar: int
    name: str | None
    followed_by: str | None


def named_sections(
    transcription: Transcription, sheet: Sheet, words: Sequence[Word]
) -> tuple[Section, ...]:
    old = transcription.sections
    if not transcription.downbeats or not words or not any(line.heading for line in sheet):
        return old
    notes = [note for part in transcription.parts for note in part.notes]
    start = old[0].onset if old else transcription.downbeats[0]
    end = old[-1].offset if old else max(note.offset for note in notes)
    bar_lines = [start, *(time for time in transcription.downbeats if start < time < end), end]
    bars = len(bar_lines) - 1
    heard = {_bar_at(section.onset, bar_lines, 0.5): section for section in old}
    stanzas = _stanzas(sheet, words, bar_lines, list(heard))
    names = {0: sheet[0].preceded_by}
    cuts = {0, *heard}
    for stanza, limit in zip(stanzas, [*(s.first_bar for s in stanzas[1:]), bars], strict=True):
        near = [bar for bar in (*heard, limit) if 0 <= bar - stanza.stop_bar <= _TAIL_BARS]
        stop = limit if limit in near else min([*(near or [stanza.stop_bar]), limit])
        stop = max(stop, stanza.first_bar + 1)
        if stanza.name:
            cuts -= set(range(stanza.first_bar, stop))
            cuts |= {stanza.first_bar, stop}
        names |= {stanza.first_bar: stanza.name, stop: stanza.followed_by}
    sections = []
    for first, stop in pairwise([*sorted(bar for bar in cuts if bar < bars), bars]):
        onset, offset = bar_lines[first], bar_lines[stop]
        was = next((s for s in old if s.offset > (onset + offset) / 2), None)
        name = _unnumbered(names.get(first))
        # What the music's form guessed to be a chorus yields to the sheet.
        taken = was and was.name in {_unnumbered(line.heading) for line in sheet}
        kept = was.name if was and not taken else None
        label = f"named {name}" if name else was.label if was else f"bar {first}"
        sections.append(Section(onset, offset, label, name or kept))
    labels = list(dict.fromkeys(section.label for section in sections))
    return tuple(replace(s, label=_letter(labels.index(s.label))) for s in sections)


def _stanzas(
    sheet: Sheet, words: Sequence[Word], bar_lines: list[float], boundaries: list[int]
) -> list[_Stanza]:
    stanzas: list[_Stanza] = []
    for _, group in groupby(words, lambda word: sheet[word.line].stanza):
        own = list(group)
        first = _bar_at(own[0].onset, bar_lines, _PICKUP)
        near = [bar for bar in boundaries if abs(bar - first) <= _NEAR_BARS]
        first = min(near, key=lambda bar: abs(bar_lines[bar] - own[0].onset), default=first)
        if not stanzas or first > stanzas[-1].first_bar:
            stop = _bar_at(own[-1].onset, bar_lines, _PICKUP)
            opening, closing = sheet[own[0].line], sheet[own[-1].line]
            stanzas.append(_Stanza(first, stop, opening.heading, closing.followed_by))
    return stanzas


def _bar_at(time: float, bar_lines: list[float], late: float) -> int:
    """Return the bar that holds the time, or the next if more than `late` of it has passed."""
    bar = min(max(bisect_left(bar_lines, time) - 1, 0), len(bar_lines) - 2)
    return bar + (time - bar_lines[bar] > late * (bar_lines[bar + 1] - bar_lines[bar]))


def _unnumbered(heading: str | None) -> str | None:
    """The returns of a section share its name, so "Verse 2" is a Verse."""
    pattern = r"^\d+(?:st|nd|rd|th|\.)? ?| ?#?\d+[a-z]?$| (?:[ivx]+|one|two|three)$"
    name = heading and (re.sub(pattern, "", heading, flags=re.IGNORECASE) or heading)
    return name and name[0].upper() + name[1:]


def _letter(index: int) -> str:
    return ascii_uppercase[index % 26] * (index // 26 + 1)
