"""The score of a song as it now stands, worked out once for the screen and for the downloads."""

import threading
from dataclasses import replace

from pydantic import BaseModel

from mimt.music.transcription import Transcription
from mimt.notation import NotationOptions, Score, notate

# Enough for a few tabs, and for stepping back and forth with undo.
_REMEMBERED = 4


class Layout(BaseModel):
    """How the music is written, as with the flags of `mimt engrave`."""

    simplify: int = 0
    transpose: int = 0
    paper: str = "a4"


class Scores:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._recent: list[tuple[NotationOptions, Transcription, Score]] = []

    def score_of(self, transcription: Transcription, layout: Layout) -> Score:
        options = NotationOptions(layout.simplify, layout.transpose, layout.paper)
        with self._lock:
            for known_options, known, score in self._recent:
                if options == known_options and _has_same_music(transcription, known):
                    return replace(score, title=transcription.title)
            score = notate(transcription, options)
            self._recent = [(options, transcription, score), *self._recent][:_REMEMBERED]
            return score


def _has_same_music(one: Transcription, other: Transcription) -> bool:
    return replace(one, title=other.title) == other
