"""Choose how readily bars vote together, and the vote that a note needs."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from mimt.form.model import Thresholds
from mimt.form.repeats.grouping import Odds, repeats_among
from mimt.form.voting.decoding import voted_part
from training.form.figures import figures_of, part_counts
from training.form.pairs import ComparedPart

_START = Thresholds(bar=-0.5, beat=0.5, note=0.4, sound=0.5)
_STEPS = {"sound": 0.25, "note": 0.05, "bar": 0.5, "beat": 0.5, "sure": 0.04}
_CLEAN_BARS_WORTH = 0.3  # against the onset F1
# A riff that looks the same each time is worth some wrong notes: most where chords are, as hardly
# a bar of those is clean anyway.
_ALIKE_WORTH = {"drums": 0.05, "bass": 0.15, "chords": 0.6, "tune": 0.05}
_COST_OF_LOST_DIFFERENCES = 1.5
# Real players vary more than sequenced ones, so the few parts that voting harms here count most.
# Singers vary most of all, and here they are sampled.
_COST_OF_HARM = {"drums": 15, "bass": 15, "chords": 15, "tune": 100}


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
    """Walk along each threshold in turn, for as long as that gains."""
    if not parts:
        return _START
    worths = {
        "onset F1": 1,
        "clean bars": _CLEAN_BARS_WORTH,
        "written alike": _ALIKE_WORTH[texture],
    }

    as_heard = np.array([figures_of(part.counts(None))["onset F1"] for part in parts])

    @cache
    def worth(tried: Thresholds) -> float:
        if not 0 <= tried.sound <= 1:
            return -1.0
        counts = [part.counts(tried) for part in parts]
        figures = figures_of(total(counts))
        harm = np.mean((as_heard - [figures_of(own)["onset F1"] for own in counts]).clip(0))
        lost = max(0, min_kept - figures.get("differences kept", 1))
        gained = sum(weight * figures.get(name, 0) for name, weight in worths.items())
        return gained - _COST_OF_LOST_DIFFERENCES * lost - _COST_OF_HARM[texture] * float(harm)

    best = _START
    for name, size in _STEPS.items():
        if (name, texture) == ("sure", "bass"):
            continue  # a bass is heard well, and one changed note is all that its fill may be
        for step in (-size, size):
            while True:
                tried = replace(best, **{name: round(getattr(best, name) + step, 2)})
                if worth(tried) <= worth(best):
                    break
                best = tried
    return best
