"""Fit the section finder to karaoke files: lines that are sung again mark a section's return."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from statistics import fmean
from typing import Any, Self

import numpy as np

from mimt.evaluation.figures.songs import form_figure
from mimt.evaluation.labels import Labels
from mimt.form.bars import Array, Bars
from mimt.form.model import SectionModel
from mimt.form.sections.finding import form_of
from mimt.form.sections.likeness import CUES, beat_cues
from training.form.takes import Take

START = SectionModel(
    return_weights=dict.fromkeys(CUES, 0.5) | {"harmony": 1.0, "bass": 1.0, "tune": 1.0},
    change_weights=dict.fromkeys(CUES, 1.0) | {"tune": 0.3},
    lag_weight=1.0,
    cut_cost=1.0,
    odd_cost=1.0,
    length_cost=0.5,
    usual_seconds=16.0,
    same_section=0.6,
)
# So few songs would soon fit noise, so a weight pays for straying from its start.
_STRAYING_COST = 0.004
_CLIMBS = 4
# The figure cannot see that a page with a mark every four bars shows no form.
_EASY_SECTIONS_PER_MINUTE, _CROWDING_COST = 3.5, 0.05


@dataclass(frozen=True, eq=False)
class SungSong:
    words: Labels
    cues: dict[str, Array]
    bars: Bars

    @classmethod
    def of(cls, take: Take) -> Self | None:
        """Return None unless the words have both lines that return and lines that do not."""
        words, bars = _words(take.syllables), Bars.of(take.draft)
        if not bars or form_figure(words, Labels()) is None:
            return None
        return cls(words, beat_cues(take.draft.parts, take.spectrogram, bars), bars)

    def figures(self, model: SectionModel) -> tuple[float, float]:
        """Return the form figure, and the sections to a minute."""
        lines = self.bars.beats[self.bars.lines].tolist()
        form = form_of(self.cues, self.bars, model)
        sections = tuple((lines[first], lines[last], str(kind)) for first, last, kind in form)
        figure = form_figure(self.words, Labels(sections=sections)) or 0.0
        return figure, 60 * len(form) / (lines[-1] - lines[0])


def fit_sections(songs: Sequence[SungSong], trials: int) -> SectionModel:
    """Return the mean of several climbs, as one alone ends wherever chance takes it."""
    if not songs:
        return START
    rng = np.random.default_rng(0)
    return _scaled(np.mean([_climb(songs, trials, rng) for _ in range(_CLIMBS)], axis=0))


def _climb(songs: Sequence[SungSong], trials: int, rng: np.random.Generator) -> Array:
    """Climb from `START` by random steps. Return the logarithms of its weights' factors."""

    def worth(logs: Array) -> float:
        figures, rates = zip(*(song.figures(_scaled(logs)) for song in songs), strict=True)
        crowding = max(0, fmean(rates) - _EASY_SECTIONS_PER_MINUTE)
        return fmean(figures) - _CROWDING_COST * crowding - _STRAYING_COST * float(logs @ logs)

    best = np.zeros(2 * len(CUES) + len(asdict(START)) - 2)
    most = worth(best)
    for _ in range(trials):
        tried = best + rng.normal(0, 0.4, len(best)) * (rng.random(len(best)) < 0.2)
        if (gained := worth(tried)) > most:
            best, most = tried, gained
    return best


def _scaled(logs: Array) -> SectionModel:
    factors = iter(np.exp(logs).tolist())
    scaled: dict[str, Any] = {
        name: {cue: round(w * next(factors), 2) for cue, w in value.items()}
        if isinstance(value, dict)
        else round(value * next(factors) ** (0.3 if name == "same_section" else 1), 2)
        for name, value in asdict(START).items()
    }
    return replace(START, **scaled)


def _words(syllables: Sequence[tuple[float, str]]) -> Labels:
    """Karaoke files end a line with a break, or begin one with a slash."""
    words: list[tuple[float, float, str]] = []
    lines, is_open = [0], False
    for time, text in syllables:
        if text[:1] in ("/", "\\", "\r", "\n"):
            lines, is_open = [*lines, len(words)], False
        if bare := text.strip("/\\\r\n -"):
            start, _, stem = words.pop() if is_open and text[0] != " " else (time, time, "")
            words.append((start, time, stem + bare))
            is_open = text[-1] != " "
        if text[-1:] in ("\r", "\n"):
            lines, is_open = [*lines, len(words)], False
    return Labels(words=tuple(words), lines=tuple(dict.fromkeys(lines)))
