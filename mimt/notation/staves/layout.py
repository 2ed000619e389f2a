"""Lay one player's notes out on the staves that their instrument is written on."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from mimt.music.instruments import Clef
from mimt.music.signatures import Key
from mimt.music.transcription import Direction
from mimt.notation.fretted.fretboard import finger
from mimt.notation.marks.directions import with_fermatas, with_hairpins, with_pedal
from mimt.notation.marks.dynamics import choose_dynamics
from mimt.notation.marks.of_notes import with_note_marks
from mimt.notation.player import Player
from mimt.notation.rhythm.durations import mark_staccato, write_durations
from mimt.notation.rhythm.grid import TickGrid
from mimt.notation.rhythm.placed import Placed, PlacedChord, chords_of
from mimt.notation.score import Event, Head, Measure, Pitch, Staff, Voice
from mimt.notation.simplify import CHORD_NOTES, HAND_NOTES, thin_chords
from mimt.notation.spelling import spell_notes
from mimt.notation.staves.clefs import choose_clefs, needs_grand_staff
from mimt.notation.staves.drums import drum_lines, drum_of
from mimt.notation.staves.fixed_lengths import with_fixed_lengths
from mimt.notation.staves.hands import split_hands
from mimt.notation.staves.main_line import main_line
from mimt.notation.staves.measures import add_accidentals, write_line
from mimt.notation.staves.voices import Line, split_voices

WITH_PEDAL = ("piano", "mallet")


@dataclass(frozen=True)
class Layout:
    """`keys` are as written, and `directions` are the whole band's."""

    player: Player
    grid: TickGrid
    keys: Sequence[Key]
    directions: Sequence[Direction]
    simplify: int

    def staves(self) -> tuple[Staff, ...]:
        """Return one staff, a grand staff, or a staff and its tablature."""
        if self.player.instrument.family == "drums":
            return (self._drum_staff(),)
        if needs_grand_staff(self.player.notes, self.player.instrument, self.grid):
            return self._grand_staff()
        staff = self._single_staff()
        if not self.player.tuning:
            return (staff,)
        clef = self.player.instrument.clefs[0]
        measures = (Measure(tuple(map(_only_fretted, bar.voices)), clef) for bar in staff.measures)
        plain = (replace(bar, voices=tuple(map(_unfretted, bar.voices))) for bar in staff.measures)
        return Staff(tuple(plain)), Staff(tuple(measures), self.player.tuning)

    def _drum_staff(self) -> Staff:
        heads = {
            each: Head(drum_of(each.pitch).place, drum=drum_of(each.pitch), note=each.note)
            for each in self._notes_and_graces()
        }
        lines = drum_lines(self.player.notes, self.grid)
        marked = max(lines, key=lambda line: len(line.chords))
        rows = [self._row(line, heads, with_dynamics=line is marked) for line in lines]
        return Staff(tuple(Measure(voices, "percussion") for voices in zip(*rows, strict=True)))

    def _grand_staff(self) -> tuple[Staff, Staff]:
        heads, most = self._heads(), HAND_NOTES[self.simplify]
        right, left = split_hands(chords_of(self.player.notes))
        upper = self._lines(thin_chords(right, most, from_top=True), polyphonic=True)
        lower = self._lines(thin_chords(left, most, from_top=False), polyphonic=True)
        above = self._rows(upper, heads, with_dynamics=bool(right))
        below = self._rows(lower, heads, with_dynamics=not right)
        if self.player.instrument.family in WITH_PEDAL and not self.simplify:
            rows = below if left else above
            rows[0] = with_pedal(rows[0], self.player.part.directions, self.grid)
        return (
            self._staff(above, ("treble", "bass"), on_grand_staff=True),
            self._staff(below, ("bass", "treble"), on_grand_staff=True),
        )

    def _single_staff(self) -> Staff:
        player, instrument, tuning = self.player, self.player.instrument, self.player.tuning
        heads, chords = self._heads(), chords_of(player.notes)
        is_line = instrument.monophonic or instrument.family == "bass"
        if is_line:
            played = main_line(chords, double_stops=not (instrument.monophonic or self.simplify))
        else:
            most = (CHORD_NOTES if tuning else HAND_NOTES)[self.simplify]
            played = thin_chords(chords, most, from_top=not tuning)
        full_size = {note for chord in played for note in chord}
        if tuning:
            strings = tuple(string.midi for string in tuning.strings)
            keeps = player.keeps_strings and not self.simplify
            frets = finger(played, self.grid, strings, tuning.capo, keeps_strings=keeps)
            played = [tuple(note for note in chord if note in frets) or chord for chord in played]
            heads |= {note: replace(heads[note], fret=fret) for note, fret in frets.items()}
            full_size = set(frets)
        heads |= {n: replace(heads[n], small=True) for n in player.notes if n not in full_size}
        lines = self._lines(played if self.simplify else chords, polyphonic=not (is_line or tuning))
        return self._staff(self._rows(lines, heads, with_dynamics=True), instrument.clefs)

    def _notes_and_graces(self) -> list[Placed]:
        return [each for note in self.player.notes for each in (*note.graces, note)]

    def _heads(self) -> dict[Placed, Head]:
        notes, shift = self._notes_and_graces(), self.player.instrument.transposition
        names = spell_notes(notes, self.grid, self.keys, shift)
        return {
            each: Head(Pitch.spelled(each.pitch + shift, name), note=each.note)
            for each, name in zip(notes, names, strict=True)
        }

    def _lines(self, chords: Sequence[PlacedChord], *, polyphonic: bool) -> list[Line]:
        if polyphonic and not self.simplify:
            first, *others = split_voices(chords, self.grid)
        else:
            first, others = Line(write_durations(chords, self.grid)), []
        if self.simplify:
            return [first]
        first = replace(first, chords=mark_staccato(first.chords, self.grid))
        return with_fixed_lengths([first, *others], self.grid)

    def _rows(
        self, lines: Sequence[Line], heads: Mapping[Placed, Head], *, with_dynamics: bool
    ) -> list[list[Voice]]:
        return [
            self._row(line, heads, with_dynamics=with_dynamics and number == 0)
            for number, line in enumerate(lines)
        ]

    def _row(self, line: Line, heads: Mapping[Placed, Head], *, with_dynamics: bool) -> list[Voice]:
        dynamics = choose_dynamics(line.chords, self.grid) if with_dynamics else {}
        row = write_line(line, self.grid, heads, dynamics)
        if not self.simplify:
            row = with_note_marks(row, is_fretted=self.player.tuning is not None)
            if with_dynamics:
                row = with_hairpins(row, self.player.part.directions, self.grid)
        return with_fermatas(row, self.directions, self.grid) if line.fills_pickup else row

    def _staff(
        self, rows: list[list[Voice]], clefs: Sequence[Clef], *, on_grand_staff: bool = False
    ) -> Staff:
        bars = [add_accidentals(voices, key) for key, *voices in zip(self.keys, *rows, strict=True)]
        chosen = choose_clefs(bars, clefs, self.player.instrument, on_grand_staff=on_grand_staff)
        return Staff(tuple(Measure(each, *clef) for each, clef in zip(bars, chosen, strict=True)))


def _unfretted(voice: Voice) -> Voice:
    def strip(heads: tuple[Head, ...]) -> tuple[Head, ...]:
        return tuple(replace(head, fret=None) for head in heads)

    events = (replace(e, heads=strip(e.heads), graces=strip(e.graces)) for e in voice.events)
    return Voice(tuple(events), voice.stems)


def _only_fretted(voice: Voice) -> Voice:
    """Tablature has the events of the staff above it, without small heads, and hides its rests."""

    def strip(event: Event) -> Event:
        heads = tuple(head for head in event.heads if head.fret)
        graces = tuple(grace for grace in event.graces if grace.fret and heads)
        if heads:
            return replace(event, heads=heads, graces=graces)
        return Event(event.onset, event.value, (), event.tuplet, event.beam, hidden=True)

    return Voice(tuple(map(strip, voice.events)), voice.stems)
