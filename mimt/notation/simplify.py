"""What --simplify leaves out."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from statistics import median

from mimt.music.transcription import Note, Part
from mimt.notation.rhythm.grid import TICKS, BarShape, TickGrid
from mimt.notation.rhythm.patterns import beat_patterns
from mimt.notation.rhythm.placed import Placed, PlacedChord, chords_of

# By level: a note this much shorter or quieter than the part's usual one is an ornament or ghost.
ORNAMENT_SHARE = (0.0, 0.3, 0.4, 0.5)
# By level: the shortest note value, and the shortest time from one note to the next.
SHORTEST = (Fraction(0), Fraction(1, 16), Fraction(1, 12), Fraction(1, 8))
SHORTEST_SECONDS = (0.0, 0.0, 0.0, 0.22)
# By level: the most notes in a chord of a guitar, and of one hand on a keyboard.
CHORD_NOTES, HAND_NOTES = (128, 6, 3, 2), (128, 6, 3, 1)
# A note that lasts this long is no ornament, however long the others are.
MAX_ORNAMENT_SECONDS = 0.1


def drop_ornaments(part: Part, level: int) -> Part:
    share = ORNAMENT_SHARE[level]
    if not share:
        return part
    quietest = share * median(note.velocity for note in part.notes)
    shortest = share * median(note.offset - note.onset for note in part.notes)
    shortest = 0 if part.family == "drums" else min(shortest, MAX_ORNAMENT_SECONDS)

    def stays(note: Note) -> bool:
        is_marked = "grace" in note.marks or "ghost" in note.marks
        return note.velocity >= quietest and note.offset - note.onset >= shortest and not is_marked

    return replace(part, notes=tuple(filter(stays, part.notes)) or part.notes)


def coarsen(notes: Sequence[Placed], grid: TickGrid, level: int) -> list[Placed]:
    """Move chords to the nearest slot of a coarser grid. Of several there, the nearest stays."""
    patterns = beat_patterns(note.tick for note in notes)
    beat_seconds = grid.usual_beat_seconds
    claims = []
    for chord in chords_of(notes):
        tick = chord[0].tick
        division, _ = patterns[tick // TICKS]
        step = TICKS // _coarser(division, grid.bar_at(tick).shape, beat_seconds, level)
        slot = step * ((2 * tick + step) // (2 * step))
        claims.append((abs(slot - tick), slot, chord))
    nearest: dict[int, PlacedChord] = {}
    for _, slot, chord in sorted(claims, key=lambda claim: claim[:2]):
        nearest.setdefault(slot, chord)
    return [note for slot in sorted(nearest) for note in _plain(nearest[slot], slot)]


def _coarser(division: int, shape: BarShape, beat_seconds: float, level: int) -> int:
    """A beat keeps its kind of division, so that sixteenths never turn into triplets."""
    coarser = [d for d in range(1, division + 1) if division % d == 0 and d % 5]
    coarser += [3 if shape.is_compound else 2] * (division > 1) + [4] * (division == 5)
    easy = (d for d in coarser if beat_seconds / d >= SHORTEST_SECONDS[level])
    return max((d for d in easy if shape.beat_length / d >= SHORTEST[level]), default=1)


def _plain(chord: PlacedChord, slot: int) -> list[Placed]:
    """Without its mark, a bent note is the note that it is bent to."""
    notes = (Placed(slot, max(n.release, slot + 1), n.note, round(n.note.bend)) for n in chord)
    by_pitch = {note.pitch: note for note in notes}
    return [by_pitch[pitch] for pitch in sorted(by_pitch)]


def thin_chords(chords: Sequence[PlacedChord], most: int, *, from_top: bool) -> list[PlacedChord]:
    """Keep the outer note of each chord, and then the surest of those that add a pitch class."""
    thinned = []
    for chord in chords:
        if len(chord) <= most:
            thinned.append(chord)
            continue
        seen: set[int] = set()
        ranked = []
        for place, note in enumerate(chord[::-1] if from_top else chord):
            ranked.append((place > 0, note.pitch % 12 in seen, -note.note.confidence, place, note))
            seen.add(note.pitch % 12)
        kept = {note for *_, note in sorted(ranked, key=lambda item: item[:-1])[:most]}
        thinned.append(tuple(note for note in chord if note in kept))
    return thinned
