"""The last level of --simplify: notes on the beat and in the key, in one register, without gaps."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from statistics import median

from mimt.music.instruments import Instrument
from mimt.music.signatures import Key
from mimt.notation.rhythm.grid import TICKS, TickGrid
from mimt.notation.rhythm.placed import Placed, PlacedChord, chords_of

# A note outside the key stays if it lasts this long, or if it is this share of the part's notes.
LONG_TICKS, COMMON_SHARE = 3 * TICKS // 2, 0.08
# A single note further than this from the middle of the notes around it is moved by octaves.
MAX_LEAP, NEIGHBOURS = 9, 4
# A rest up to this long is taken into the note before it.
SHORT_REST_TICKS = TICKS
# One strummed chord has at most this many note names. Its root goes in the octave from low E.
STRUM_NAMES, LOW_E = 4, 40


def for_a_beginner(
    notes: Sequence[Placed], grid: TickGrid, keys: Sequence[Key] | None, instrument: Instrument
) -> list[Placed]:
    """Ease notes that are already on a coarse grid. Music without a key has no `keys`."""
    chords = _on_the_beat(chords_of(notes), grid)
    if keys:
        chords = _in_the_key(chords, grid, keys)
    if instrument.family == "guitar":
        chords = _steady_strums(chords, grid)
    if instrument.staves == 1:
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


def _steady_strums(chords: Sequence[PlacedChord], grid: TickGrid) -> list[PlacedChord]:
    """Hold one grip of two notes for each half bar of a strum, whichever strings were heard."""

    def half(chord: PlacedChord) -> tuple[int, bool]:
        bar = grid.bar_at(chord[0].tick)
        return bar.start, 2 * (chord[0].tick - bar.start) >= bar.shape.ticks

    steady = []
    for _, run in groupby(chords, key=half):
        strokes = list(run)
        pitches = sorted({note.pitch for chord in strokes for note in chord})
        names = {pitch % 12 for pitch in pitches}
        roots = [pitch for pitch in pitches if (pitch + 7) % 12 in names]
        if len(names) > STRUM_NAMES or not roots or max(map(len, strokes)) < 3:
            steady += strokes
            continue
        # Of two stacked fifths, the chord's root is the one that has a third as well.
        root = max(
            roots, key=lambda pitch: not names.isdisjoint({(pitch + 3) % 12, (pitch + 4) % 12})
        )
        root = LOW_E + (root - LOW_E) % 12 if root >= LOW_E else root
        steady += [tuple(c[0].moved(root + k - c[0].pitch) for k in (0, 7)) for c in strokes]
    return steady


def _in_one_register(chords: Sequence[PlacedChord]) -> list[PlacedChord]:
    pitches = [chord[0].pitch for chord in chords]
    level = []
    for index, chord in enumerate(chords):
        leap = median(pitches[max(0, index - NEIGHBOURS) : index + NEIGHBOURS + 1]) - pitches[index]
        is_stray = len(chord) == 1 and abs(leap) > MAX_LEAP
        level.append((chord[0].moved(12 * round(leap / 12)),) if is_stray else chord)
    return level
