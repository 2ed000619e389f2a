"""What spares a player reading: multi-bar rests, repeat signs and chord symbols."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from mimt.music.signatures import Key
from mimt.music.transcription import Chord, ChordQuality
from mimt.notation.rhythm.grid import TICKS, TickGrid
from mimt.notation.score import Bar, ChordSymbol, Measure, Staff
from mimt.notation.spelling import spell_chord

# A groove is written out again after this many signs, so that it is in sight on every line or two.
MAX_REPEATS = 7
_TRIADS: dict[ChordQuality, ChordQuality] = {
    "maj7": "maj", "min7": "min", "hdim7": "dim", "dim7": "dim"
}  # fmt: skip


def long_rests(staves: Sequence[Staff], bars: Sequence[Bar]) -> tuple[range, ...]:
    """Return the runs of two or more bars in which the player has nothing to play or to notice."""

    def continues_rest(index: int) -> bool:
        pairs = [staff.measures[index - 1 : index + 1] for staff in staves]
        return all(a.is_empty and b.is_empty and a.clef == b.clef for a, b in pairs)

    return tuple(range(run.start - 1, run.stop) for run in _runs(bars, continues_rest, len(bars)))


def repeated_bars(staff: Staff, bars: Sequence[Bar]) -> tuple[range, ...]:
    """Return the runs of bars that are the same as the one before."""

    def repeats(index: int) -> bool:
        last, this = staff.measures[index - 1 : index + 1]
        return not this.is_empty and this == _without_dynamics(last)

    return _runs(bars, repeats, MAX_REPEATS)


def _without_dynamics(measure: Measure) -> Measure:
    voices = (
        replace(
            voice, events=tuple(replace(e, dynamic=None) if e.dynamic else e for e in voice.events)
        )
        for voice in measure.voices
    )
    return replace(measure, voices=tuple(voices))


def _runs(bars: Sequence[Bar], follows: Callable[[int], bool], most: int) -> tuple[range, ...]:
    """Return the runs of bars that follow on from the one before, with no mark in between."""
    runs: list[range] = []
    for index in range(1, len(bars)):
        last, this = bars[index - 1 : index + 1]
        is_plain = last.closing_line == "single" and not last.is_pickup and not this.tempo
        if is_plain and last.meter == this.meter and follows(index):
            if not runs or runs[-1].stop < index:
                runs.append(range(index, index + 1))
            elif len(runs[-1]) < most:
                runs[-1] = range(runs[-1].start, index + 1)
    return tuple(runs)


def chord_symbols(
    chords: Sequence[Chord],
    grid: TickGrid,
    keys: Sequence[Key],
    *,
    shift: int,
    rests: Sequence[range],
    plain: bool,
) -> tuple[ChordSymbol, ...]:
    """Return a symbol on each beat where the chord changes, `shift` semitones higher.

    None stands over a multi-bar rest; the chord in force is restated after it.
    """
    opening = grid.bars[0].start + grid.bars[0].skipped
    times = np.array([(chord.onset, chord.offset) for chord in chords]).reshape(-1, 2)
    spans = TICKS * np.rint(grid.beats_at(times)).astype(int)
    entries = [grid.bars[rest.stop].start for rest in rests if rest.stop < len(grid.bars)]
    by_tick = {}
    for (start, end), chord in zip(spans.tolist(), chords, strict=True):
        for tick in (max(start, opening), *entries):
            if start <= tick < min(end, grid.bars[-1].end):
                by_tick[tick] = chord

    resting = {index for rest in rests for index in rest}
    symbols = []
    last = None
    for tick, chord in sorted(by_tick.items()):
        index = grid.bar_index(tick)
        bar = grid.bars[index]
        quality = _TRIADS.get(chord.quality, chord.quality) if plain else chord.quality
        bass = None if plain or chord.bass in (None, chord.root) else chord.bass
        this = (chord.root, quality, bass)
        if index not in resting and (this != last or tick in entries):
            bass = None if bass is None else bass + shift
            root_name, bass_name = spell_chord(chord.root + shift, quality, bass, keys[index])
            onset = bar.shape.length_of(tick - bar.start - bar.skipped)
            symbols.append(ChordSymbol(index, onset, root_name, quality, bass_name))
            last = this
    return tuple(symbols)
