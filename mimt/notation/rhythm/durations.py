"""Decide how long each chord of a voice is written, as a copyist would and not as it was held."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from math import ceil, floor

from mimt.notation.rhythm.grid import TICKS, TickGrid
from mimt.notation.rhythm.patterns import beat_patterns
from mimt.notation.rhythm.placed import PlacedChord, release_of
from mimt.notation.rhythm.values import count_symbols

# In symbols per beat: what it costs to write a note longer, or shorter, than it was held.
# Players let go early all the time, so lengthening is the cheaper.
LENGTHEN, SHORTEN = 1.1, 1.6
# A note held for under this share of its written length, among others like it, gets a dot.
STACCATO_SHARE = 0.4
# Quicker notes than this sound detached however they are played.
MIN_STACCATO_SECONDS = 0.2


@dataclass(frozen=True, slots=True)
class WrittenChord:
    """Notes on one stem, from tick `start` to tick `end`."""

    start: int
    end: int
    notes: PlacedChord
    staccato: bool = False


def write_durations(
    chords: Sequence[PlacedChord], grid: TickGrid, *, limits: Sequence[int] | None = None
) -> list[WrittenChord]:
    """End each chord where it is easiest to read, by its limit: usually the next chord."""
    starts = [chord[0].tick for chord in chords]
    divisions = {beat: division for beat, (division, _) in beat_patterns(starts).items()}
    if limits is None:
        limits = [*starts[1:], grid.bars[-1].end][: len(starts)]
    return [
        WrittenChord(start, _best_end(start, release_of(chord), limit, divisions, grid), chord)
        for start, chord, limit in zip(starts, chords, limits, strict=True)
    ]


def _best_end(
    start: int, release: float, limit: int, divisions: dict[int, int], grid: TickGrid
) -> int:
    release = min(release, limit)
    bar = grid.bar_at(release - 1)
    if limit - start <= TICKS // 2 and start // TICKS == (limit - 1) // TICKS:
        return limit
    division = divisions.get(int(release // TICKS), 1)
    if bar.shape.is_compound:
        fine = TICKS // 3 if division != 2 else TICKS // 2
    else:
        fine = TICKS // next((parts for parts in (5, 3) if division % parts == 0), 2)
    ends = {limit, bar.start, bar.end}
    for step in (TICKS, fine):
        ends |= {step * floor(release / step), step * ceil(release / step)}
    # What follows the bar is the same for every choice.
    horizon = min(limit, max(bar.end, *(end for end in ends if end != limit)))

    def cost(end: int) -> tuple[float, int]:
        excess = (end - release) / TICKS
        symbols = _symbols(start, end, False, grid) + _symbols(end, horizon, True, grid)
        return symbols + max(LENGTHEN * excess, -SHORTEN * excess), -end

    return min((end for end in ends if start < end <= limit), key=cost)


def _symbols(start: int, end: int, is_rest: bool, grid: TickGrid) -> int:
    if start >= end:
        return 0
    first, last = grid.bar_index(start), grid.bar_index(end - 1)
    return max(last - first - 1, 0) + sum(
        count_symbols(bar.shape, max(start - bar.start, 0), min(end, bar.end) - bar.start, is_rest)
        for bar in (grid.bars[index] for index in {first, last})
    )


def mark_staccato(sounds: Sequence[WrittenChord], grid: TickGrid) -> list[WrittenChord]:
    """Dot the notes that were played short, where three in a row show that it was meant."""
    short = []
    for sound in sounds:
        written = grid.seconds_at(sound.end) - grid.seconds_at(sound.start)
        held = max(placed.note.offset - placed.note.onset for placed in sound.notes)
        is_plain = sound.start // TICKS == (sound.end - 1) // TICKS
        short.append(
            is_plain and written >= MIN_STACCATO_SECONDS and held < STACCATO_SHARE * written
        )
    marked: list[WrittenChord] = []
    for is_short, run in groupby(zip(short, sounds, strict=True), key=lambda item: item[0]):
        members = [sound for _, sound in run]
        is_meant = is_short and len(members) >= 3
        marked += [replace(sound, staccato=True) for sound in members] if is_meant else members
    return marked
