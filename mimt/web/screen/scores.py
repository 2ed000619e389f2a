"""The score of a song as it now stands. After a correction, most of it is the score before."""

import threading
from dataclasses import dataclass, replace

from mimt.editing.pins import is_pinned, pinned
from mimt.editing.renotating import renotated
from mimt.music.transcription import Transcription
from mimt.notation import NotationOptions, Score, notate

# Enough for a few tabs, and for stepping back and forth with undo.
_REMEMBERED = 8


@dataclass(frozen=True)
class _Notated:
    options: NotationOptions
    transcription: Transcription
    score: Score


class Scores:
    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._recent: list[_Notated] = []
        self._pinned: list[tuple[Transcription, Transcription]] = []

    def pinned(self, transcription: Transcription) -> Transcription:
        """Return the transcription with every note pinned where it is written."""
        if is_pinned(transcription):
            return transcription
        with self._lock:
            for loose, held in self._pinned:
                if _has_same_music(loose, transcription):
                    is_retitled = held.title != transcription.title
                    return replace(held, title=transcription.title) if is_retitled else held
            options = NotationOptions()
            score = notate(transcription, options)
            held = pinned(transcription, score)
            self._pinned = [(transcription, held), *self._pinned][:_REMEMBERED]
            self._remember(_Notated(options, held, score))
            return held

    def is_at_hand(self, transcription: Transcription) -> bool:
        """Whether its score can be had without writing all of it."""
        with self._lock:
            if is_pinned(transcription):
                return self._known(transcription, NotationOptions()) is not None
            return any(_has_same_music(loose, transcription) for loose, _ in self._pinned)

    def score_of(self, transcription: Transcription, options: NotationOptions) -> Score:
        """`transcription` is pinned."""
        options = replace(options, paper=NotationOptions().paper)  # a screen has none
        with self._lock:
            if score := self._known(transcription, options):
                return score
            score = notate(transcription, options)
            self._remember(_Notated(options, transcription, score))
            return score

    def _known(self, transcription: Transcription, options: NotationOptions) -> Score | None:
        known = [each for each in self._recent if each.options == options]
        if same := next((each for each in known if each.transcription is transcription), None):
            return same.score
        known.sort(key=lambda each: each.transcription.parts != transcription.parts)
        scores = (renotated(k.score, k.transcription, transcription, options) for k in known)
        if score := next(filter(None, scores), None):
            self._remember(_Notated(options, transcription, score))
        return score

    def _remember(self, notated: _Notated) -> None:
        self._recent = [notated, *self._recent][:_REMEMBERED]


def _has_same_music(one: Transcription, other: Transcription) -> bool:
    return replace(one, title=other.title) == other
