"""Chords over words, as ChordPro text."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from itertools import groupby

from mimt.export.chord_names import NO_CHORD, chord_name
from mimt.export.text import printable
from mimt.lyrics.text.markup import spaced
from mimt.music.transcription import Syllable, Word
from mimt.notation.editions.edition import Edition, PrintedPart, RehearsalMark
from mimt.notation.score import Score

_BARS_PER_LINE, _MOST_WORDS = 4, 18
# A singer comes in a little before the chord as often as after it.
_EARLY_SECONDS = 0.35
# A chord that is struck this shortly before a line belongs to it.
_LEAD_IN_SECONDS = 1.2
_ENVIRONMENTS = re.compile(r"^(verse|chorus|bridge)\b", re.IGNORECASE)
# ChordPro has no way to escape its own brackets.
_AS_TEXT = str.maketrans("[]{}", "()()")

# A time, and the name of the chord that begins then.
Change = tuple[float, str]


def to_chordpro(chart: Edition, score: Score, words: Sequence[Word]) -> str:
    """`chart` has all its bars written out. With a capo, the chords are the shapes to finger."""
    part, timeline = chart.parts[0], score.timeline
    symbols = [*part.shapes, *(s for s in part.symbols if not s.root or not part.shapes)]
    times = timeline.seconds_at([chart.bars[s.bar].start + s.onset for s in symbols])
    changes = sorted(zip(times, map(chord_name, symbols), strict=True))
    last = chart.bars[-1]
    bar_lines = timeline.seconds_at([*(bar.start for bar in chart.bars), last.start + last.length])
    starts = [index for index, bar in enumerate(chart.bars) if bar.mark or index == 0]
    lines = [short for _, line in groupby(words, lambda w: w.line) for short in _broken([*line])]
    # By its middle word, as a line often begins with a pickup to its section.
    homes = [
        bisect_right([bar_lines[start] for start in starts[1:]], line[len(line) // 2].onset)
        for line in lines
    ]
    text = [_directive(name, value) for name, value in _facts(score, part).items() if value]
    for index, (start, stop) in enumerate(zip(starts, [*starts[1:], len(chart.bars)], strict=True)):
        own = [line for line, home in zip(lines, homes, strict=True) if home == index]
        body = _section(own, changes, bar_lines[start : stop + 1])
        text += ["", *_headed(chart.bars[start].mark, list(body))]
    return "\n".join(text) + "\n"


def _broken(line: Sequence[Word]) -> list[Sequence[Word]]:
    """Break a line that is too long for a page at its longest pauses."""
    if len(line) <= _MOST_WORDS:
        return [line]
    places = range(len(line) // 4, len(line) - len(line) // 4)
    at = max(places, key=lambda place: line[place].onset - line[place - 1].onset)
    return [*_broken(line[:at]), *_broken(line[at:])]


def _facts(score: Score, part: PrintedPart) -> dict[str, object]:
    key, bar = score.keys[0], next((bar for bar in score.bars if bar.tempo), score.bars[0])
    guitars = (each for each in score.parts if each.instrument.family == "guitar" and part.shapes)
    capos = (tuning.capo for each in guitars if (tuning := each.staves[-1].tuning))
    return {
        "title": score.title,
        "key": str(key).split()[0] + "m" * (key.mode == "minor") if part.symbols else None,
        "time": bar.meter,
        "tempo": bar.tempo.per_minute if bar.tempo else None,
        "capo": next(filter(None, capos), None),
    }


def _directive(name: str, value: object) -> str:
    return f"{{{name}: {printable(str(value)).translate(_AS_TEXT)}}}"


def _headed(mark: RehearsalMark | None, body: list[str]) -> list[str]:
    if mark is None:
        return body
    heading = f"{mark.name} ({mark.text})" if mark.name else mark.text
    if kind := _ENVIRONMENTS.match(mark.name):
        return [
            _directive(f"start_of_{kind[1].lower()}", heading),
            *body,
            f"{{end_of_{kind[1].lower()}}}",
        ]
    return [_directive("comment", heading), *body]


def _section(
    lines: Sequence[Sequence[Word]], changes: Sequence[Change], bar_lines: Sequence[float]
) -> Iterator[str]:
    """Each line gets the chords up to the next. Bars far from any words are written as bars."""
    left = [change for change in changes if bar_lines[0] <= change[0] < bar_lines[-1]]

    def taken(until: float) -> list[Change]:
        count = bisect_left(left, until, key=lambda change: change[0])
        return [left.pop(0) for _ in range(count)]

    first_free = 0
    for index, line in enumerate(lines):
        opening = max(bisect_right(bar_lines, line[0].onset + _EARLY_SECONDS) - 1, 0)
        if opening > first_free:
            yield from _bars(bar_lines[first_free : opening + 1], taken(bar_lines[opening]))
        # A line has the bar after its last word too, unless the next line begins there.
        first_free = min(bisect_left(bar_lines, line[-1].offset) + 1, len(bar_lines) - 1)
        until = bar_lines[first_free]
        if index + 1 < len(lines):
            entry = lines[index + 1][0].onset
            lead_in = max(line[-1].offset - _EARLY_SECONDS, entry - _LEAD_IN_SECONDS)
            until = min(until, lead_in, entry - _EARLY_SECONDS)
        yield _sung_line(line, taken(until))
    yield from _bars(bar_lines[first_free:], left)


def _bars(bar_lines: Sequence[float], changes: Sequence[Change]) -> Iterator[str]:
    """A "%" is a bar in which the chord goes on."""
    if all(name == NO_CHORD for _, name in changes):
        yield from (f"[{name}] ({len(bar_lines) - 1} bars)" for _, name in changes[:1])
        return
    bars = [""] * (len(bar_lines) - 1)
    for time, name in changes:
        bars[max(bisect_right(bar_lines, time) - 1, 0)] += f"[{name}] "
    for first in range(0, len(bars), _BARS_PER_LINE):
        yield "".join(f"| {bar or '% '}" for bar in bars[first : first + _BARS_PER_LINE]) + "|"


def _sung_line(words: Sequence[Word], changes: Sequence[Change]) -> str:
    """Put each chord before the syllable that is sung to it, or between the words."""
    left, written = list(changes), []
    for word in words:
        syllables = word.syllables or (Syllable(word.onset, word.text),)
        text = ""
        for index, syllable in enumerate(syllables):
            next_onset = syllables[index + 1].onset if index + 1 < len(syllables) else word.offset
            until = syllable.onset + min(_EARLY_SECONDS, (next_onset - syllable.onset) * 0.9)
            chords = [f"[{name}]" for time, name in left if time < until]
            del left[: len(chords)]
            text += " "[index:].join(chords) + printable(syllable.text).translate(_AS_TEXT)
        written.append(text)
    gaps = (" " * each.startswith(" ") for each in spaced([word.text for word in words]))
    line = "".join(gap + text for gap, text in zip(gaps, written, strict=True)).lstrip()
    line += "".join(f" [{name}]" for _, name in left)
    # A line that began with "#" would be a comment, and one that ended in a backslash would go on.
    return " " * line.startswith("#") + line + " " * line.endswith("\\")
