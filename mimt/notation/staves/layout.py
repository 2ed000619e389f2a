"""Lay one player's notes out on the staves that their instrument is written on."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from mimt.music.instruments import Clef, Instrument
from mimt.music.signatures import Key
from mimt.notation.fretted.fretboard import choose_capo, finger
from mimt.notation.fretted.tunings import TUNINGS, parse_tuning, tuning_for_range
from mimt.notation.marks.dynamics import choose_dynamics
from mimt.notation.options import NotationOptions
from mimt.notation.rhythm.durations import PlacedChord, chords_of, mark_staccato, write_durations
from mimt.notation.rhythm.grid import TickGrid
from mimt.notation.rhythm.quantise import Placed
from mimt.notation.score import Event, Head, Measure, Pitch, Staff, Tuning, Voice
from mimt.notation.simplify import CHORD_NOTES, thin_chords
from mimt.notation.spelling import spell_notes, spell_strings
from mimt.notation.staves.clefs import choose_clefs
from mimt.notation.staves.drums import drum_lines, drum_of
from mimt.notation.staves.hands import split_hands
from mimt.notation.staves.main_line import main_line
from mimt.notation.staves.measures import add_accidentals, write_line
from mimt.notation.staves.voices import Line, split_voices

# A part needs two staves if this share of its notes lies below F3, and as many above G4.
GRAND_STAFF_SHARE, LOW_FOR_TREBLE, HIGH_FOR_BASS = 0.1, 53, 67


def drum_staff(notes: Sequence[Placed], grid: TickGrid) -> Staff:
    heads = {note: Head(drum_of(note.pitch).place, drum=drum_of(note.pitch)) for note in notes}
    lines = drum_lines(notes, grid)
    marked = max(lines, key=lambda line: len(line.chords))
    dynamics = choose_dynamics(marked.chords, grid)
    rows = [write_line(line, grid, heads, dynamics if line is marked else {}) for line in lines]
    return Staff(tuple(Measure(voices, "percussion") for voices in zip(*rows, strict=True)))


def pitched_staves(
    notes: Sequence[Placed],
    instrument: Instrument,
    grid: TickGrid,
    keys: Sequence[Key],
    options: NotationOptions,
) -> tuple[Staff, ...]:
    """Return one staff, a grand staff, or a staff and its tablature. `keys` are as written."""
    shift = instrument.transposition
    names = spell_notes(notes, [keys[grid.bar_index(note.tick)] for note in notes], shift)
    heads = {
        note: Head(Pitch.spelled(note.pitch + shift, name))
        for note, name in zip(notes, names, strict=True)
    }
    chords = chords_of(notes)
    most = CHORD_NOTES[options.simplify]

    def lines_of(chords: Sequence[PlacedChord], *, polyphonic: bool) -> list[Line]:
        if polyphonic and not options.simplify:
            return split_voices(chords, grid)
        return [Line(write_durations(chords, grid))]

    if _needs_grand_staff(notes, instrument):
        right, left = split_hands(chords)
        upper = lines_of(thin_chords(right, most, from_top=True), polyphonic=True)
        lower = lines_of(thin_chords(left, most, from_top=False), polyphonic=True)
        return (
            _staff(upper, heads, ("treble", "bass"), instrument, grid, keys, marked=bool(right)),
            _staff(lower, heads, ("bass", "treble"), instrument, grid, keys, marked=not right),
        )

    is_line = instrument.monophonic or instrument.family == "bass"
    if is_line:
        played = main_line(chords, double_stops=not (instrument.monophonic or options.simplify))
    else:
        played = thin_chords(chords, most, from_top=not instrument.strings)
    tuning, frets = None, {}
    if instrument.strings:
        tuning = _tuning(played, instrument, options)
        frets = finger(played, tuple(string.midi for string in tuning.strings), tuning.capo)
        played = [tuple(note for note in chord if note in frets) or chord for chord in played]
    full_size = frets if tuning else {note for chord in played for note in chord}
    heads |= {note: replace(heads[note], small=True) for note in notes if note not in full_size}
    lines = lines_of(played if options.simplify else chords, polyphonic=not (is_line or tuning))
    staff = _staff(lines, heads, instrument.clefs, instrument, grid, keys)
    if not tuning:
        return (staff,)
    fretted = {note: Head(heads[note].pitch, fret=frets.get(note)) for note in notes}
    tablature = map(_only_fretted, write_line(lines[0], grid, fretted, {}))
    return staff, Staff(
        tuple(Measure((voice,), instrument.clefs[0]) for voice in tablature), tuning
    )


def _needs_grand_staff(notes: Sequence[Placed], instrument: Instrument) -> bool:
    if instrument.staves is not None:
        return instrument.staves == 2
    low = sum(note.pitch < LOW_FOR_TREBLE for note in notes)
    high = sum(note.pitch > HIGH_FOR_BASS for note in notes)
    return min(low, high) >= GRAND_STAFF_SHARE * len(notes)


def _staff(
    lines: Sequence[Line],
    heads: Mapping[Placed, Head],
    clefs: Sequence[Clef],
    instrument: Instrument,
    grid: TickGrid,
    keys: Sequence[Key],
    *,
    marked: bool | None = None,
) -> Staff:
    """On a grand staff, `marked` says whether this is the staff that carries the dynamics."""
    moving = replace(lines[0], chords=mark_staccato(lines[0].chords, grid))
    dynamics = {} if marked is False else choose_dynamics(moving.chords, grid)
    rows = [write_line(moving, grid, heads, dynamics)]
    rows += [write_line(line, grid, heads, {}) for line in lines[1:]]
    bars = [add_accidentals(voices, key) for key, *voices in zip(keys, *rows, strict=True)]
    extents = [
        [
            (event.heads[0].pitch.height, event.heads[-1].pitch.height)
            for voice in voices
            for event in voice.events
            if event.heads
        ]
        for voices in bars
    ]
    tied = [any(v.events and v.events[-1].tied_to_next for v in voices) for voices in bars]
    chosen = choose_clefs(
        extents, clefs, instrument, tied_over=tied, on_grand_staff=marked is not None
    )
    return Staff(tuple(Measure(voices, *clef) for voices, clef in zip(bars, chosen, strict=True)))


def _tuning(
    chords: Sequence[PlacedChord], instrument: Instrument, options: NotationOptions
) -> Tuning:
    strings, capo, kind = instrument.strings, 0, instrument.family
    if strings == TUNINGS[kind]["standard"]:
        asked = options.guitar_tuning if kind == "guitar" else options.bass_tuning
        notes = [placed.note for chord in chords for placed in chord]
        strings = parse_tuning(asked, kind) if asked else tuning_for_range(notes, kind)
        if kind == "guitar":
            capo = choose_capo(chords, strings) if options.capo is None else options.capo
    return Tuning(spell_strings(strings), capo)


def _only_fretted(voice: Voice) -> Voice:
    """Tablature has no rests or beams: the staff above it shows the rhythm."""

    def strip(event: Event) -> Event:
        if heads := tuple(head for head in event.heads if head.fret):
            return replace(event, heads=heads, beam=None)
        return Event(event.onset, event.value, tuplet=event.tuplet, hidden=True)

    return Voice(tuple(map(strip, voice.events)))
