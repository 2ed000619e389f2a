"""Choose how readily bars vote together, and the vote that a note needs."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from mimt.form.model import Thresholds
from mimt.form.repeats.grouping import Odds, repeats_among
from mimt.form.voting.decoding import voted_part
from training.form.figures import figures_of, part_counts
from training.form.pairs import ComparedPart

_START = Thresholds(bar=-0.5, beat=0.5, note=0.4, sound=0.5)
# Larger groups of bars pay only together with a stricter look at their beats.
_MOVES = (
    {"sound": 0.25}, {"note": 0.05}, {"bar": 0.5}, {"beat": 0.5}, {"sure": 0.04},
    {"bar": 0.5, "beat": -0.5}, {"bar": 0.25}, {"beat": 0.25}, {"steady": 0.1},
)  # fmt: skip
_CLEAN_BARS_WORTH = 0.3  # against the onset F1
# A riff that looks the same each time is worth some wrong notes: most where chords are, as hardly
# a bar of those is clean anyway.
_ALIKE_WORTH = {"drums": 0.05, "bass": 0.15, "chords": 0.6, "tune": 0.05}
_COST_OF_LOST_DIFFERENCES = 1.5
# Real players vary more than sequenced ones, so the few parts that voting harms here count most.
# Singers vary most of all, and here they are sampled.
_COST_OF_HARM = {"drums": 15, "bass": 15, "chords": 15, "tune": 100}
# Nor can sampled singers show that a verse is phrased anew, so their bars need even odds at least.
_LEAST_ODDS_FOR_TUNES = 0.0


@dataclass(frozen=True, eq=False)
class JudgedPart:
    part: ComparedPart
    odds: Odds

    @property
    def texture(self) -> str:
        return self.part.evidence.texture

    def counts(self, thresholds: Thresholds | None) -> Counter[str]:
        """With no thresholds, the part is written as it was heard."""
        part = self.part
        if thresholds is None:
            return part_counts(part, part.evidence.part.notes)
        thresholds = thresholds.for_part(part.evidence.part)
        repeats = repeats_among(part.chosen, self.odds, thresholds)
        return part_counts(part, voted_part(part.evidence, part.bars, repeats, thresholds).notes)


def total(counts: Iterable[Counter[str]]) -> Counter[str]:
    return sum(counts, Counter())


def choose_thresholds(texture: str, parts: Sequence[JudgedPart], min_kept: float) -> Thresholds:
    """Make each move in turn, for as long as that gains."""
    best = replace(_START, bar=_LEAST_ODDS_FOR_TUNES) if texture == "tune" else _START
    if not parts:
        return best
    worths = {
        "onset F1": 1,
        "clean bars": _CLEAN_BARS_WORTH,
        "written alike": _ALIKE_WORTH[texture],
    }

    as_heard = np.array([figures_of(part.counts(None))["onset F1"] for part in parts])

    @cache
    def worth(tried: Thresholds) -> float:
        is_loose = texture == "tune" and min(tried.bar, tried.beat) < _LEAST_ODDS_FOR_TUNES
        if is_loose or not 0 <= tried.sound <= 1:
            return -np.inf
        counts = [part.counts(tried) for part in parts]
        figures = figures_of(total(counts))
        harm = np.mean((as_heard - [figures_of(own)["onset F1"] for own in counts]).clip(0))
        lost = max(0, min_kept - figures.get("differences kept", 1))
        gained = sum(weight * figures.get(name, 0) for name, weight in worths.items())
        return gained - _COST_OF_LOST_DIFFERENCES * lost - _COST_OF_HARM[texture] * float(harm)

    for move in _MOVES:
        if texture == "bass" and "sure" in move:
            continue  # a bass is heard well, and one changed note is all that its fill may be
        if texture != "drums" and "steady" in move:
            continue
        for sign in (-1, 1):
            while worth(tried := _moved(best, move, sign)) > worth(best):
                best = tried
    return best


def _moved(start: Thresholds, move: Mapping[str, float], sign: int) -> Thresholds:
    return replace(start, **{n: round(getattr(start, n) + sign * by, 2) for n, by in move.items()})
