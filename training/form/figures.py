"""How well a part was written, against what was played."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from mimt.evaluation.figures.notes import drum_hits, matches
from mimt.evaluation.labels import LabelledNote
from mimt.form.bars import Array
from mimt.music.transcription import Family, Note
from training.form.pairs import ComparedPart, differing_notes


def part_counts(part: ComparedPart, written: Sequence[Note]) -> Counter[str]:
    """Return counts that add up over parts; `figures_of` turns them into shares."""
    family = part.evidence.part.family
    true, found = (_labelled(notes, family) for notes in (part.played, written))
    pairs = np.array(matches(true, found), int).reshape(-1, 2)
    bars = [part.bars.bar_at(_onsets(notes)) for notes in (true, found)]
    faulty = {bar for side in (0, 1) for bar in np.delete(bars[side], pairs[:, side])}
    used = {*bars[0], *bars[1]}
    counts = Counter(
        right=2 * len(pairs), notes=len(true) + len(found), clean=len(used - faulty), bars=len(used)
    )
    was_alike, is_alike = (
        ~differing_notes(notes, part.bars, part.chosen).any(axis=0)
        for notes in (part.played, written)
    )
    was_alike &= np.isin(part.chosen, bars[0]) & ~np.eye(len(part.chosen), dtype=bool)
    if (copies := was_alike.sum(axis=1)).any():
        counts["repeated"] = int((copies > 0).sum())
        counts["written alike"] = round(((was_alike & is_alike).sum(1) / copies.clip(1)).sum())
    draft = _labelled(part.evidence.part.notes, family)
    for planted in part.take.planted:
        if planted.family == family:
            own = [note for note in true if planted.onset <= note.onset < planted.offset]
            if own:
                heard, kept = (len(matches(own, notes)) for notes in (draft, found))
                is_heard, survives = (
                    2 * heard >= len(own),
                    2 * kept >= len(own) and kept >= heard - 1,
                )
            else:
                is_heard, survives = (
                    not any(planted.onset + 0.02 <= n.onset < planted.offset - 0.02 for n in notes)
                    for notes in (draft, found)
                )
            counts["planted"] += is_heard
            counts["survived"] += is_heard and survives
    return counts


def figures_of(counts: Counter[str]) -> dict[str, float]:
    ratios = {
        "onset F1": ("right", "notes"),
        "clean bars": ("clean", "bars"),
        "written alike": ("written alike", "repeated"),
        "differences kept": ("survived", "planted"),
    }
    return {name: counts[a] / counts[b] for name, (a, b) in ratios.items() if counts[b]}


def _labelled(notes: Sequence[Note], family: Family) -> list[LabelledNote]:
    labelled = [LabelledNote(note.onset, note.offset, note.pitch, family) for note in notes]
    return drum_hits(labelled) if family == "drums" else labelled


def _onsets(notes: Sequence[LabelledNote]) -> Array:
    return np.array([note.onset for note in notes])
