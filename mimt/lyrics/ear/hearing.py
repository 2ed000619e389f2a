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
# In song and rap, 70% and more of the syllables begin on a note; in speech over a band, a quarter.
_SUNG_SHARE = 0.4
# The busiest passages, which are enough to tell the language.
_LANGUAGE_PASSAGES = 8
# Whisper names these when it cannot tell, so they must win by far.
_FALLBACKS, _FALLBACK_WEIGHT = ("cy", "haw", "jw", "km", "la", "nn"), 0.15


@dataclass(frozen=True)
class PassageWords:
    words: list[DraftWord]
    score: float

    @property
    def variety(self) -> int:
        return len({plain(word.text) for word in self.words})

    @property
    def is_clear(self) -> bool:
        return self.score >= CLEAR_SCORE and self.variety >= _CLEAR_WORDS


@dataclass(frozen=True)
class Hearing:
    """`words` are as each passage gave them."""

    listener: Listener
    language: str
    passages: Sequence[Passage]
    slots: Slots
    words: list[DraftWord]

    @property
    def is_sung(self) -> bool:
        return share_on_notes(self.words, self.slots) >= _SUNG_SHARE

    def polished(self) -> list[DraftWord]:
        """Let the returns correct each other, and break the lines."""
        return in_lines(self.timed(corrected(self.words)), self.language)

    def timed(self, words: Sequence[DraftWord]) -> list[DraftWord]:
        """Time other words by ear, given onsets that are good enough to tell their passages."""
        result = list(words)
        for passage in self.passages:
            if (own := passage.holding(words)) and own != passage.holding(self.words):
                new = timed(own, passage, self.listener, self.language, self.slots)
                first = next(index for index, word in enumerate(words) if word is own[0])
                result[first : first + len(new)] = new
        return [word for word in result if len(word.onsets) == len(word.syllables)]


def share_on_notes(words: Sequence[DraftWord], slots: Slots) -> float:
    onsets = [onset for word in words for onset in word.onsets]
    return float(np.isin(onsets, slots.times[slots.lengths > 0]).sum() / max(len(onsets), 1))


def find_language(
    passages: Sequence[Passage], listener: Listener, report: Callable[[float], None]
) -> str:
    busiest = sorted(passages, key=lambda passage: -len(passage.notes))[:_LANGUAGE_PASSAGES]
    votes = np.zeros(len(listener.languages))
    for index, passage in enumerate(busiest):
        chances, no_speech = listener.first_impression(passage)
        votes += chances * (1 - no_speech) * len(passage.notes)
        report((index + 1) / len(busiest))
    votes[np.isin(listener.languages, _FALLBACKS)] *= _FALLBACK_WEIGHT
    return listener.languages[int(votes.argmax())]


def hear_words(
    passages: Sequence[Passage],
    listener: Listener,
    language: str,
    slots: Slots,
    report: Callable[[float], None],
) -> list[DraftWord]:
    """Return the words with their onsets, as each passage gives them on its own."""
    words, any_is_clear = [], False
    for index, passage in enumerate(passages):
        heard = hear_passage(passage, listener, language)
        any_is_clear |= heard.is_clear
        if heard.score >= LEAST_SCORE:
            words += timed(heard.words, passage, listener, language, slots)
        report((index + 1) / len(passages))
    return words if any_is_clear else []


def hear_passage(passage: Passage, listener: Listener, language: str) -> PassageWords:
    for allow_loops in (True, False):
        transcript = listener.transcript(passage, language, allow_loops=allow_loops)
        words = _drafted(transcript, language)
        if not is_loop(transcript.text, count_syllables(words), len(passage.notes)):
            return PassageWords(words, transcript.score)
    return PassageWords([], transcript.score)


def _drafted(transcript: Transcript, language: str) -> list[DraftWord]:
    words: list[DraftWord] = []
    for text in split_words(tidied(without_credits(transcript.text))):
        line = words[-1].line + begins_line(words[-1].text, text) if words else 0
        words.append(DraftWord(text, line, split_syllables(text, language)))
    return words
