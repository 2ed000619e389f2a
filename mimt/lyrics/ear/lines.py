"""Break heard words into lines, at the singer's breaths and Whisper's own capitals and stops."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from mimt.lyrics.setting.drafts import DraftWord, count_syllables

# A line of a song has about this many syllables, and seldom twice as many.
_USUAL_SYLLABLES, _MOST_WORDS = 9, 20
# From one syllable's onset to the next: beyond the first a line may end, at the second it must.
_BREATH_SECONDS, _PAUSE_SECONDS = 0.5, 3.0


def begins_line(before: str, word: str) -> bool:
    """Whisper begins a line with a capital, which in German and for "I" tells less."""
    is_capital = word.lstrip("¿¡\"'")[:1].isupper() and not re.match(r"I\b|.[A-Z]", word)
    return is_capital or before[-1] in ".!?。！？"


def in_lines(words: Sequence[DraftWord], language: str) -> list[DraftWord]:
    gains = [0.0]
    for before, word in pairwise(words):
        gap = word.onsets[0] - before.onsets[-1]
        written = begins_line(before.text, word.text) * (0.2 if language == "de" else 2.5)
        written += 0.5 * (before.text[-1] in ",;、，")
        sung = math.log2(max(gap / _BREATH_SECONDS, 0.5)) - 0.7
        gains.append(written + sung + 10 * (gap > _PAUSE_SECONDS))
    totals, firsts = [0.0], [0]
    for stop in range(1, len(words) + 1):
        options = {
            first: totals[first]
            + gains[first]
            - 2 * (count_syllables(words[first:stop]) / _USUAL_SYLLABLES - 1) ** 2
            for first in range(max(stop - _MOST_WORDS, 0), stop)
        }
        firsts.append(max(options, key=lambda first: options[first]))
        totals.append(options[firsts[-1]])
    lines, stop = [], len(words)
    while stop:
        lines.append(words[firsts[stop] : stop])
        stop = firsts[stop]
    return [replace(w, line=number) for number, line in enumerate(lines[::-1]) for w in line]
