"""What --simplify leaves out. Its coarser grid is the quantiser's business."""

from collections.abc import Sequence
from dataclasses import replace
from statistics import median

from mimt.notation.durations import Chord
from mimt.transcription import Part

# By level: a note this much shorter, or quieter, than the part's usual one is an ornament or a ghost.
ORNAMENT_SHARE = (0.0, 0.3, 0.4, 0.5)
# By level: the most notes in a chord of one hand.
CHORD_NOTES = (128, 6, 3, 2)
# A note that lasts this long is no ornament, however long the others are.
MAX_ORNAMENT_SECONDS = 0.1


def drop_ornaments(part: Part, level: int) -> Part:
    share = ORNAMENT_SHARE[level]
    if not share:
        return part
    quietest = share * median(note.velocity for note in part.notes)
    shortest = share * median(note.offset - note.onset for note in part.notes)
    shortest = 0 if part.family == "drums" else min(shortest, MAX_ORNAMENT_SECONDS)
    kept = [n for n in part.notes if n.velocity >= quietest and n.offset - n.onset >= shortest]
    return replace(part, notes=tuple(kept) or part.notes)


def thin_chords(chords: Sequence[Chord], most: int, *, from_top: bool) -> list[Chord]:
    """Keep the outer note of each chord, and then those that add a new pitch class."""
    thinned = []
    for chord in chords:
        if len(chord) <= most:
            thinned.append(chord)
            continue
        seen: set[int] = set()
        ranked = []
        for place, note in enumerate(chord[::-1] if from_top else chord):
            ranked.append((note.pitch % 12 in seen, place, note))
            seen.add(note.pitch % 12)
        kept = {note for *_, note in sorted(ranked, key=lambda item: item[:2])[:most]}
        thinned.append(tuple(note for note in chord if note in kept))
    return thinned
