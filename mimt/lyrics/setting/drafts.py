"""Words on their way to the tune."""

from collections.abc import Sequence
from dataclasses import dataclass

from mimt.lyrics.text.sheet import Line
from mimt.lyrics.text.syllables import split_syllables


@dataclass(frozen=True)
class DraftWord:
    """`expected` is about when it begins, if known; `onsets` are its syllables', once fitted."""

    text: str
    line: int
    syllables: tuple[str, ...]
    expected: float | None = None
    onsets: tuple[float, ...] = ()
    confidence: float = 1.0


def drafted(lines: Sequence[Line], language: str | None) -> list[DraftWord]:
    return [
        DraftWord(word, number, split_syllables(word, language), None if place else line.time)
        for number, line in enumerate(lines)
        for place, word in enumerate(line.words)
    ]


def count_syllables(words: Sequence[DraftWord]) -> int:
    return sum(len(word.syllables) for word in words)
