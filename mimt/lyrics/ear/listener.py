"""Put questions to Whisper about one song: its language, its words, and where given words lie."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import log_softmax, softmax

from mimt.audio.recording import Recording
from mimt.lyrics.ear.passages import Passage
from mimt.lyrics.whisper.model import Decoder, Encoding, Whisper
from mimt.lyrics.whisper.search import search
from mimt.lyrics.whisper.spectrogram import SAMPLE_RATE

# Latin letters take about one token a note, and the rarer scripts several.
_TOKENS_PER_NOTE, _SPARE_TOKENS = 4, 20


@dataclass(frozen=True)
class Transcript:
    """`score` is the mean log probability of its tokens."""

    text: str
    score: float


@dataclass(frozen=True)
class Attention:
    """For each token of a text: its characters, its log probability, its weight on each frame."""

    spans: NDArray[np.int64]
    log_probabilities: NDArray[np.float32]
    weights: NDArray[np.float32]


class Listener:
    """`start` is the time of the sound's first sample."""

    def __init__(self, whisper: Whisper, sound: Recording, start: float) -> None:
        self._whisper, self._sound, self._start = whisper, sound, start
        self._vocabulary = whisper.vocabulary
        self._encodings: dict[Passage, Encoding] = {}
        self._last: tuple[Passage, Decoder] | None = None

    @property
    def languages(self) -> list[str]:
        return list(self._vocabulary.languages) or ["en"]

    def first_impression(self, passage: Passage) -> tuple[NDArray[np.float32], float]:
        """Return the probability of each of `languages`, and that nobody says anything."""
        logits = self._decoder(passage).begin([self._vocabulary.start])[0][0]
        languages = list(self._vocabulary.languages.values()) or [0]
        return softmax(logits[languages]), float(softmax(logits)[self._vocabulary.no_speech])

    def transcript(
        self, passage: Passage, language: str, *, allow_loops: bool = True
    ) -> Transcript:
        most = _SPARE_TOKENS + _TOKENS_PER_NOTE * len(passage.notes)
        decoder, opening = self._decoder(passage), self._opening(language)
        found = search(decoder, self._vocabulary, opening, most, allow_loops=allow_loops)
        return Transcript(self._vocabulary.text(found.tokens).strip(), found.score)

    def attention(self, passage: Passage, language: str, text: str) -> Attention:
        """Have Whisper read the text against the passage, as if it had heard just that."""
        opening = self._opening(language)
        pieces = self._vocabulary.pieces(text)[: self._vocabulary.longest - len(opening)]
        tokens = [token for token, _, _ in pieces]
        logits, weights = self._decoder(passage).begin([*opening, *tokens])
        # A token is looked for at the step before its own.
        steps = slice(len(opening) - 1, -1)
        chances = log_softmax(logits[steps, : self._vocabulary.end + 1], axis=1)
        return Attention(
            np.array([span for _, *span in pieces]),
            chances[np.arange(len(tokens)), tokens],
            weights[:, steps].mean(axis=0),
        )

    def _opening(self, language: str) -> Sequence[int]:
        # Asked for timestamps too, it is readier to stop early and to loop.
        return [*self._vocabulary.opening(language), self._vocabulary.untimed]

    def _decoder(self, passage: Passage) -> Decoder:
        if not self._last or self._last[0] is not passage:
            self._last = None
            if passage not in self._encodings:
                self._encodings[passage] = self._whisper.encode(self._samples(passage))
            self._last = passage, self._whisper.decoder(self._encodings[passage])
        return self._last[1]

    def _samples(self, passage: Passage) -> NDArray[np.float32]:
        rate = self._sound.sample_rate
        first, stop = (
            max(round((t - self._start) * rate), 0) for t in (passage.start, passage.end)
        )
        return Recording(self._sound.samples[first:stop], rate).resampled(SAMPLE_RATE)
