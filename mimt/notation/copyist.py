"""The order of the copyist's work, from a transcription to a score."""

import re
from collections.abc import Sequence
from dataclasses import replace

from mimt.errors import MimtError, NoMusicError
from mimt.music.instruments import Instrument, instrument_of, score_order
from mimt.music.signatures import Key
from mimt.music.transcription import Chord, Part, Transcription
from mimt.notation.bars import bar_keys, timeline_of, trim_grid, write_bars
from mimt.notation.editions.shorthand import chord_symbols, long_rests, repeated_bars
from mimt.notation.options import NotationOptions
from mimt.notation.rhythm.grid import TickGrid, build_grid
from mimt.notation.rhythm.quantise import Placed, quantise
from mimt.notation.score import Bar, PitchName, Score, ScorePart, Staff
from mimt.notation.simplify import coarsen, drop_ornaments
from mimt.notation.spelling import fifths_of_interval, transpose_key
from mimt.notation.staves.drums import legend
from mimt.notation.staves.layout import drum_staff, pitched_staves

WITH_CHORD_SYMBOLS = ("vocals", "guitar", "piano")
# From this level of --simplify, symbols lose their bass notes and their colouring sevenths.
PLAIN_CHORDS_LEVEL = 2
# The longest name that fits in the margin of a full score's later systems.
SHORT_LABEL_LETTERS = 8


def notate(transcription: Transcription, options: NotationOptions | None = None) -> Score:
    """Decide how the transcription is written. Parts without notes are left out."""
    options = options or NotationOptions()
    parts = [
        drop_ornaments(_transposed(part, options.transpose), options.simplify)
        for part in sorted(transcription.parts, key=score_order)
        if part.notes
    ]
    if not parts:
        raise NoMusicError("there are no notes to write down")
    grid = build_grid(transcription)
    placed = quantise(parts, grid, swing=transcription.swing)
    if options.simplify:
        placed = [coarsen(notes, grid, options.simplify) for notes in placed]
    grid = trim_grid(grid, placed)
    keys = bar_keys(transcription, grid, options.transpose)
    bars = write_bars(transcription, grid, keys)
    written = tuple(
        _write_part(part, notes, transcription.chords, grid, bars, keys, options)
        for part, notes in zip(parts, placed, strict=True)
    )
    timeline, paper = timeline_of(grid, bars), options.paper.lower()
    return Score(
        transcription.title,
        bars,
        keys,
        written,
        timeline,
        paper,
        options.transpose,
        options.simplify,
    )


def _transposed(part: Part, semitones: int) -> Part:
    if not semitones or part.family == "drums":
        return part
    notes = tuple(replace(note, pitch=note.pitch + semitones) for note in part.notes)
    if not all(0 <= note.pitch <= 127 for note in notes):
        raise MimtError(f"transposing by {semitones} takes {part.name} out of the range of MIDI")
    return replace(part, notes=notes)


def _write_part(
    part: Part,
    notes: Sequence[Placed],
    chords: Sequence[Chord],
    grid: TickGrid,
    bars: Sequence[Bar],
    concert_keys: Sequence[Key],
    options: NotationOptions,
) -> ScorePart:
    instrument = instrument_of(part)
    labels = _labels(part, instrument)
    if part.family == "drums":
        staff = drum_staff(notes, grid)
        rests, repeats = long_rests([staff], bars), repeated_bars(staff, bars)
        written = ScorePart(part.name, *labels, instrument, (staff,))
        return replace(written, long_rests=rests, repeats=repeats, legend=legend(staff.drums))

    keys = tuple(transpose_key(key, instrument.transposition) for key in concert_keys)
    staves = pitched_staves(notes, instrument, grid, keys, options)
    rests = long_rests(staves, bars)
    symbols = chord_symbols(
        chords if part.family in WITH_CHORD_SYMBOLS else (),
        grid,
        keys,
        shift=options.transpose,
        rests=rests,
        plain=options.simplify >= PLAIN_CHORDS_LEVEL,
    )
    remark = _tuning_remark(staves[-1], instrument)
    return ScorePart(part.name, *labels, instrument, staves, keys, remark, symbols, rests)


def _labels(part: Part, instrument: Instrument) -> tuple[str, str]:
    """Return the part's name in full and in short. A name of the user's own stays as it is."""
    label = part.name.strip() or instrument.name
    if re.sub(r"-\d+$", "", label) == instrument.name:
        label = label.replace("-", " ").title()
    short = label
    if len(label) > SHORT_LABEL_LETTERS:
        *first, last = label.split()
        short = f"{last[: SHORT_LABEL_LETTERS - 1]}."
        if first:
            short = " ".join(w if len(w) <= 4 else f"{w[:4]}." for w in (first[0], last))
    if instrument.transposition % 12:
        label += f" in {PitchName.on_line_of_fifths(-fifths_of_interval(instrument.transposition))}"
    return label, short


def _tuning_remark(staff: Staff, instrument: Instrument) -> str:
    if not staff.tuning:
        return ""
    strings, remarks = staff.tuning.strings, []
    if tuple(string.midi for string in strings) != instrument.strings:
        remarks.append("Tuning: " + " ".join(str(PitchName(s.step, s.alter)) for s in strings))
    if staff.tuning.capo:
        remarks.append(f"Capo {staff.tuning.capo} (notes and chords as they sound)")
    return ", ".join(remarks)
