"""The figures' names, and how they are summed up."""

from collections import defaultdict
from collections.abc import Iterable
from statistics import fmean

Figures = dict[str, float]

# In the order of a table's columns.
FIGURES = (
    "onset", "offset", "part", "vocals", "piano", "guitar", "bass", "other", "drums", "melody",
    "lineup", "beats", "downbeats", "tempo", "bar", "meter", "key",
    "clean_drums", "clean_bass", "clean_guitar", "riffs", "strokes",
    "tune", "words", "timed", "form",
    "rhythm", "barlines", "staff", "spelling", "time_signature", "signature", "clutter",
    "SDR", "SIR", "SAR", "ISR", "clip SDR",
)  # fmt: skip


def f_measure(matches: float, true: float, estimated: float) -> float:
    """Finding nothing where there is nothing is right."""
    return 2 * matches / (true + estimated) if true + estimated else 1.0


def means(clips: Iterable[Figures]) -> Figures:
    """Average each figure over the clips that have it."""
    values = defaultdict(list)
    for figures in clips:
        for name, value in figures.items():
            values[name].append(value)
    return {name: fmean(column) for name, column in values.items()}
