"""The rehearsal marks, which every document of a piece shares."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from mimt.music.transcription import Section
from mimt.notation.editions.edition import PrintedBar, RehearsalMark
from mimt.notation.score import Score


def marked_bars(score: Score, sections: Sequence[Section]) -> tuple[PrintedBar, ...]:
    """Return the bars, with a mark and a double bar at the bar line nearest to each section."""
    last = score.bars[-1]
    lines = score.timeline.seconds_at([*(b.start for b in score.bars), last.start + last.length])
    first = int(score.bars[0].is_pickup)
    starting = {}
    for section in sorted(sections, key=lambda section: section.onset):
        start, stop = (
            max(first, int(np.abs(np.subtract(lines, seconds)).argmin()))
            for seconds in (section.onset, section.offset)
        )
        if start < stop:
            starting[start] = section

    bars = [PrintedBar(**vars(bar)) for bar in score.bars]
    returns: Counter[str] = Counter()
    taken = set()
    for index, section in starting.items():
        label = text = section.label.strip() or "A"
        while text in taken:
            returns[label] += 1
            text = f"{label}{'.' * label[-1].isdigit()}{returns[label] + 1}"
        taken.add(text)
        bars[index] = replace(bars[index], mark=RehearsalMark(text, section.name or "", label))
        if index:
            bars[index - 1] = replace(bars[index - 1], closing_line="double")
    return tuple(bars)


def section_spans(bars: Sequence[PrintedBar]) -> list[range]:
    """Return the bars from each mark to the next, and any before the first."""
    starts = [index for index, bar in enumerate(bars) if bar.mark or index == 0]
    return [range(*ends) for ends in pairwise([*starts, len(bars)])]
