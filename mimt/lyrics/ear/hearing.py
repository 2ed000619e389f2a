"""Hear a song's words, passage by passage, and keep those that somebody really sings."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from mimt.lyrics.ear.lines import begins_line, in_lines
from mimt.lyrics.ear.listener import Listener, Transcript
from mimt.lyrics.ear.passages import Passage
from mimt.lyrics.ear.phantoms import is_loop, without_credits
from mimt.lyrics.ear.returns import corrected
from mimt.lyrics.ear.timing import timed
from mimt.lyrics.setting.drafts import DraftWord, count_syllables
from mimt.lyrics.setting.slots import Slots
from mimt.lyrics.text.markup import plain, split_words, tidied
from mimt.lyrics.text.syllables import split_syllables

# A song has words only if one passage is this likely, token for token, with this many different
# words. Then its other passages need less. `python -m training lyrics` chose the scores.
CLEAR_SCORE, _CLEAR_WORDS = -0.8, 5
LEAST_SCORE = -1.3
# The busiest passages, which are enough to tell the language.
_LANGUAGE_PASSAGES = 8


@dataclass(frozen=True)
class Heard:
    words: list[DraftWord]
    score: float

    @property
    def variety(self) -> int:
        return len({plain(word.text) for word in self.words})

    @property
    def is_clear(self) -> bool:
        return self.score >= CLEAR_SCORE and self.variety >= _CLEAR_WORDS


def find_language(
    passages: Sequence[Passage], listener: Listener, report: Callable[[float], None]
) -> str:
    busiest = sorted(passages, key=lambda passage: -len(passage.notes))[:_LANGUAGE_PASSAGES]
    votes = np.zeros(len(listener.languages))
    for index, passage in enumerate(busiest):
        chances, no_speech = listener.first_impression(passage)
        votes += chances * (1 - no_speech) * len(passage.notes)
        report((index + 1) / len(busiest))
    return listener.languages[int(votes.argmax())]


def hear_words(
    passages: Sequence[Passage],
    listener: Listener,
    language: str,
    slots: Slots,
    report: Callable[[float], None],
) -> list[DraftWord]:
    """Return the words with their onsets, as each passage gives them on its own."""
    words, is_sung = [], False
    for index, passage in enumerate(passages):
        heard = hear_passage(passage, listener, language)
        is_sung |= heard.is_clear
        if heard.score >= LEAST_SCORE:
            words += timed(heard.words, passage, listener, language, slots)
        report((index + 1) / len(passages))
    return words if is_sung else []


def hear_passage(passage: Passage, listener: Listener, language: str) -> Heard:
    for allow_loops in (True, False):
        transcript = listener.transcripts(passage, language, allow_loops=allow_loops)[0]
        words = _drafted(transcript, language)
        if not is_loop(transcript.text, count_syllables(words), len(passage.notes)):
            return Heard(words, transcript.score)
    return Heard([], transcript.score)


def polished(
    words: Sequence[DraftWord],
    passages: Sequence[Passage],
    listener: Listener,
    language: str,
    slots: Slots,
) -> list[DraftWord]:
    """Let the returns correct each other, time what has changed, and break the lines."""
    voted, result = corrected(words), []
    for passage in passages:
        old, new = (passage.holding(side) for side in (words, voted))
        result += old if new == old else timed(new, passage, listener, language, slots)
    return in_lines(result, language)


def _drafted(transcript: Transcript, language: str) -> list[DraftWord]:
    words: list[DraftWord] = []
    for text in split_words(tidied(without_credits(transcript.text))):
        line = words[-1].line + begins_line(words[-1].text, text) if words else 0
        words.append(DraftWord(text, line, split_syllables(text, language)))
    return words
