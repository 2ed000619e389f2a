"""Write notes for exactly as long as the user has said, in further voices where one is too few."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from statistics import fmean

from mimt.notation.rhythm.durations import WrittenChord
from mimt.notation.rhythm.grid import TickGrid
from mimt.notation.rhythm.placed import Placed
from mimt.notation.score import StemDirection
from mimt.notation.staves.voices import Line


def with_fixed_lengths(lines: Sequence[Line], grid: TickGrid) -> list[Line]:
    """Return the voices with every fixed length in force. Other notes stay as they are."""
    if not any(note.length for line in lines for chord in line.chords for note in chord.notes):
        return list(lines)
    kept, spare = [], list[WrittenChord]()
    for line in lines:
        limits = [*(chord.start for chord in line.chords[1:]), grid.bars[-1].end]
        chords = []
        for chord, limit in zip(line.chords, limits, strict=False):
            pieces = _by_end(chord)
            fitting = [piece for piece in pieces if piece.end <= limit]
            stays = max(fitting, key=_claim, default=None)
            chords += [stays] if stays else []
            spare += [piece for piece in pieces if piece is not stays]
        kept.append(replace(line, chords=chords))

    further: list[list[WrittenChord]] = []
    for chord in sorted(spare, key=lambda chord: chord.start):
        if room := next((chords for chords in further if chords[-1].end <= chord.start), None):
            room.append(chord)
        else:
            further.append([chord])
    added = [Line(chords, shows_rests=False, fills_pickup=False) for chords in further]
    return _with_stems([*kept, *added], grid) if added else kept


def _by_end(chord: WrittenChord) -> list[WrittenChord]:
    ends: dict[int, list[Placed]] = defaultdict(list)
    for note in chord.notes:
        ends[chord.start + note.length if note.length else chord.end].append(note)
    return [replace(chord, end=end, notes=tuple(notes)) for end, notes in ends.items()]


def _claim(chord: WrittenChord) -> tuple[bool, int, int]:
    """Notes that the user has left alone keep their voice; failing those, the most notes do."""
    return any(not note.length for note in chord.notes), len(chord.notes), chord.end


def _with_stems(lines: Sequence[Line], grid: TickGrid) -> list[Line]:
    """In a bar of several voices, the highest has its stems up and the others down."""
    pitches: dict[int, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
    for number, line in enumerate(lines):
        for chord in line.chords:
            for bar in range(grid.bar_index(chord.start), grid.bar_index(chord.end - 1) + 1):
                pitches[bar][number] += [note.pitch for note in chord.notes]
    stems: list[dict[int, StemDirection]] = [{} for _ in lines]
    for bar, voices in pitches.items():
        if len(voices) > 1:
            highest = max((fmean(each), number) for number, each in voices.items())[1]
            for number in voices:
                stems[number][bar] = "up" if number == highest else "down"
    return [replace(line, stems=each) for line, each in zip(lines, stems, strict=True)]
