"""A lyric sheet, with its repeats written out in the order in which they are sung."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby, pairwise
from pathlib import Path

from mimt.errors import MimtError, blaming
from mimt.lyrics.text import markup
from mimt.storage.encodings import encoding_of
from mimt.storage.files import read_bytes

# The wordiest raps have 1,500. Fitting takes memory for each syllable at each note.
MAX_WORDS = 4000
# Room for those words with a row of chords over each line.
_MAX_CHARACTERS, _MAX_MB = 100_000, 1
_MAX_STANZAS = 500
_DOCUMENTS = {
    b"PK\x03\x04": "a word processor's document",
    b"\xd0\xcf\x11\xe0": "a word processor's document",
    b"{\\rtf": "rich text",
    b"%PDF": "a PDF",
}


@dataclass(frozen=True)
class Line:
    """`stanza` counts the stanzas as they are sung; `time` is an LRC stamp, in seconds.

    `preceded_by` and `followed_by` are the headings of sections without words, such as a solo.
    """

    words: tuple[str, ...]
    stanza: int = 0
    heading: str | None = None
    time: float | None = None
    preceded_by: str | None = None
    followed_by: str | None = None


Sheet = tuple[Line, ...]


@dataclass
class _Stanza:
    heading: str | None = None
    count: int = 1
    lines: list[Line] = field(default_factory=list)
    is_spaced: bool = False  # a blank row follows the heading


def read_sheet(path: Path) -> Sheet:
    with blaming(path):
        data = read_bytes(path, max_mb=_MAX_MB)
        for start, kind in _DOCUMENTS.items():
            if data.startswith(start):
                raise MimtError(f"it is {kind}; save the lyrics as plain text")
        text = data.decode(encoding_of(data), errors="replace")
        if "\0" in text or "\ufffd" in text:
            raise MimtError("not readable as text; save the lyrics as plain text in UTF-8")
        return parse_sheet(text)


def parse_sheet(text: str) -> Sheet:
    if len(text) > _MAX_CHARACTERS:
        raise MimtError(f"the lyric sheet has more than the limit of {_MAX_CHARACTERS:,} letters")
    written = _stanzas(_rows(text))
    if len(written) > _MAX_STANZAS:
        raise MimtError(f"the lyric sheet has more than the limit of {_MAX_STANZAS} stanzas")
    sung: list[list[Line]] = []
    words, opening = 0, None
    for stanza in written:
        if own := stanza.lines or _given_elsewhere(stanza, written):
            words += stanza.count * sum(len(line.words) for line in own)
            if words > MAX_WORDS:
                raise MimtError(f"the lyric sheet has more than the limit of {MAX_WORDS:,} words")
            sung += [[replace(o, heading=stanza.heading) for o in own] for _ in range(stanza.count)]
        elif stanza.heading and sung:
            sung[-1][-1] = replace(sung[-1][-1], followed_by=stanza.heading)
        elif stanza.heading:
            opening = stanza.heading
    if not sung:
        raise MimtError("the lyric sheet has no words")
    sung[0][0] = replace(sung[0][0], preceded_by=opening)
    return _in_time(numbered(sung), markup.advance_seconds(text))


def _rows(text: str) -> list[str]:
    rows = [markup.tidied(row) for row in text.strip().splitlines()]
    # Text pasted from a web page often has a blank row after every line.
    if len(rows) > 4 and not any(a and b for a, b in pairwise(rows)):
        rows = re.sub(r"\n\n(\n*)", r"\n\1", "\n".join(rows)).split("\n")
    return rows


def _stanzas(rows: list[str]) -> list[_Stanza]:
    stanzas = [_Stanza()]
    for row in rows:
        if markup.is_aside(row):
            continue
        times, row = markup.split_times(row)
        count, row = markup.split_count(markup.without_chords(row))
        heading, row = markup.split_heading(row)
        words = () if markup.is_aside(row) else tuple(markup.split_words(row))
        if heading:
            stanzas.append(_Stanza(heading))
        last = stanzas[-1]
        if words:
            if last.is_spaced and _is_sung_elsewhere(last, stanzas):
                stanzas.append(last := _Stanza())
            last.is_spaced = False
            stamped = [Line(words, time=time) for time in times]
            last.lines += stamped or [Line(words)] * (count or 1)
        elif count:
            meant = last if last.lines or last.heading or len(stanzas) == 1 else stanzas[-2]
            meant.count = count
            if last.lines:
                stanzas.append(_Stanza())
        elif last.lines:
            stanzas.append(_Stanza())
        elif not heading:
            last.is_spaced = True
    return stanzas


def _is_sung_elsewhere(stanza: _Stanza, stanzas: list[_Stanza]) -> bool:
    """A heading with a blank row under it calls for a refrain, or has none of its own words."""
    name = stanza.heading or ""
    is_wordless = re.search("solo|instrumental|intro|interlude", name, re.IGNORECASE)
    return bool(is_wordless or _given_elsewhere(stanza, stanzas))


def _given_elsewhere(stanza: _Stanza, stanzas: list[_Stanza]) -> list[Line]:
    """Return the words for a bare heading: the last ones under that name, or else the next."""
    if not stanza.heading:
        return []
    place = next(index for index, other in enumerate(stanzas) if other is stanza)
    others = [o for o in (*stanzas[:place][::-1], *stanzas[place + 1 :]) if o.lines and o.heading]
    name = markup.plain(stanza.heading)
    found = [other for other in others if markup.plain(other.heading or "") == name]
    if not found and markup.is_refrain(stanza.heading):
        found = [other for other in others if markup.is_refrain(other.heading)]
    return [replace(line, time=None) for line in found[0].lines] if found else []


def _in_time(sheet: Sheet, advance_seconds: float) -> Sheet:
    """Sort stamped lines, as LRC gives a returning line once, with all its times."""
    time, timed = 0.0, []
    for line in sheet:
        if line.time is not None:
            time = line.time - advance_seconds
            line = replace(line, time=time)
        timed.append((time, line))
    ordered = (line for _, line in sorted(timed, key=lambda pair: pair[0]))
    return numbered([list(lines) for _, lines in groupby(ordered, lambda line: line.stanza)])


def numbered(stanzas: Sequence[Sequence[Line]]) -> Sheet:
    return tuple(replace(line, stanza=n) for n, stanza in enumerate(stanzas) for line in stanza)
