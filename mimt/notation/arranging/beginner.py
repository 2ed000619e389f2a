"""The last level of --simplify: notes on the beat and in the key, in one register, without gaps."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from statistics import median

from mimt.music.signatures import Key
from mimt.notation.rhythm.grid import TICKS, TickGrid
from mimt.notation.rhythm.placed import Placed, PlacedChord, chords_of

# A note outside the key stays if it lasts this long, or if it is this share of the part's notes.
LONG_TICKS, COMMON_SHARE = 3 * TICKS // 2, 0.08
# A single note further than this from the middle of the notes around it is moved by octaves.
MAX_LEAP, NEIGHBOURS = 9, 4
# A rest up to this long is taken into the note before it.
SHORT_REST_TICKS = TICKS


def for_a_beginner(
    notes: Sequence[Placed], grid: TickGrid, keys: Sequence[Key] | None, *, is_line: bool
) -> list[Placed]:
    """Ease notes that are already on a coarse grid. Music without a key has no `keys`."""
    chords = _on_the_beat(chords_of(notes), grid)
    if keys:
        chords = _in_the_key(chords, grid, keys)
    if is_line:
        chords = _in_one_register(chords)
    eased = []
    for chord, following in zip(chords, [*chords[1:], None], strict=True):
        for note in chord:
            is_near = following and 0 < following[0].tick - note.release <= SHORT_REST_TICKS
            eased.append(
                replace(note, release=following[0].tick) if following and is_near else note
            )
    return eased


def _on_the_beat(chords: Sequence[PlacedChord], grid: TickGrid) -> list[PlacedChord]:
    """Move a note that comes just before an empty beat onto that beat."""
    ticks = {chord[0].tick for chord in chords}
    moved = []
    for chord in chords:
        tick = chord[0].tick
        beat = tick - tick % TICKS + TICKS
        is_last = ticks.isdisjoint(range(tick + TICKS // 6, beat + 1, TICKS // 6))
        if tick % TICKS >= TICKS // 2 and is_last and beat < grid.bars[-1].end:
            chord = tuple(replace(n, tick=beat, release=max(n.release, beat + 1)) for n in chord)
        moved.append(chord)
    return moved


def _in_the_key(
    chords: Sequence[PlacedChord], grid: TickGrid, keys: Sequence[Key]
) -> list[PlacedChord]:
    """Put a passing note outside the key on a note of the key beside it, or leave it out."""
    counts = Counter(note.pitch % 12 for chord in chords for note in chord)
    common = {name for name, count in counts.items() if count >= COMMON_SHARE * counts.total()}
    plain = []
    for index, chord in enumerate(chords):
        key = keys[grid.bar_index(chord[0].tick)]
        scale = {7 * fifths % 12 for fifths in range(key.fifths - 1, key.fifths + 6)}
        allowed = scale | common | ({(key.tonic - 1) % 12} if key.mode == "minor" else set())
        kept = tuple(
            n for n in chord if n.pitch % 12 in allowed or n.release - n.tick >= LONG_TICKS
        )
        if not kept and len(chord) == 1:
            around = [n.pitch for each in chords[max(0, index - 1) : index + 2] for n in each]
            beside = [p for p in around if abs(p - chord[0].pitch) == 1 and p % 12 in scale]
            kept = tuple(chord[0].moved(pitch - chord[0].pitch) for pitch in beside[:1])
        if kept:
            plain.append(kept)
        elif plain and plain[-1][0].release >= chord[0].tick - TICKS // 2:
            plain[-1] = tuple(replace(note, release=chord[0].release) for note in plain[-1])
    return plain or list(chords)


def _in_one_register(chords: Sequence[PlacedChord]) -> list[PlacedChord]:
    pitches = [chord[0].pitch for chord in chords]
    level = []
    for index, chord in enumerate(chords):
        leap = median(pitches[max(0, index - NEIGHBOURS) : index + NEIGHBOURS + 1]) - pitches[index]
        is_stray = len(chord) == 1 and abs(leap) > MAX_LEAP
        level.append((chord[0].moved(12 * round(leap / 12)),) if is_stray else chord)
    return level
