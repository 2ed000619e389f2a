"""Choose how readily bars vote together, and the vote that a note needs."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import astuple, dataclass
from functools import cache

from mimt.form.model import Thresholds
from mimt.form.repeats.grouping import Odds, repeats_among
from mimt.form.voting.decoding import voted_part
from training.form.figures import figures_of, part_counts
from training.form.pairs import ComparedPart

_START = Thresholds(bar=-1.0, beat=0.0, note=0.35, sound=0.25, lenience=1.0)
_STEPS = (0.5, 0.5, 0.05, 0.25, 0.5)
_CLEAN_BARS_WORTH = 0.3  # against the onset F1
# A riff that looks the same each time is worth some wrong notes: most where chords are, as hardly
# a bar of those is clean anyway.
_ALIKE_WORTH = {"drums": 0.05, "bass": 0.15, "chords": 0.6, "tune": 0.05}
_COST_OF_LOST_DIFFERENCES = 1.5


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
        return part_counts(
            part, voted_part(part.evidence, part.bars, repeats, thresholds.note).notes
        )


def total(counts: Iterable[Counter[str]]) -> Counter[str]:
    return sum(counts, Counter())


def choose_thresholds(texture: str, parts: Sequence[JudgedPart], min_kept: float) -> Thresholds:
    """Walk along each threshold in turn, for as long as that gains."""
    worths = {
        "onset F1": 1,
        "clean bars": _CLEAN_BARS_WORTH,
        "written alike": _ALIKE_WORTH[texture],
    }

    @cache
    def worth(values: tuple[float, ...]) -> float:
        if not 0 <= Thresholds(*values).sound <= 1:
            return -1.0
        figures = figures_of(total(part.counts(Thresholds(*values)) for part in parts))
        lost = max(0, min_kept - figures.get("differences kept", 1))
        gained = sum(weight * figures.get(name, 0) for name, weight in worths.items())
        return gained - _COST_OF_LOST_DIFFERENCES * lost

    best = astuple(_START)
    for index, size in enumerate(_STEPS):
        for step in (-size, size):
            while worth(
                tried := (*best[:index], round(best[index] + step, 2), *best[index + 1 :])
            ) > worth(best):
                best = tried
    return Thresholds(*best)
