"""What is written. Every musical decision is in here, so the writers have none left to make.

Positions and lengths are fractions of a whole note.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal, Self

import numpy as np

from mimt.music.instruments import Clef, Instrument
from mimt.music.signatures import Key, Meter
from mimt.music.transcription import Note

StemDirection = Literal["up", "down"]
Span = Literal["start", "continue", "stop"]
Link = Literal["slide", "hammer-on", "pull-off"]
# The last three hold for as long as events carry them, tied ones too; the others stand once.
Sign = Literal[
    "accent", "fermata", "trill", "rolled", "roll", "vibrato", "palm-mute", "let-ring"
]  # fmt: skip
Hairpin = Literal["crescendo", "diminuendo"]
Pedal = Literal["press", "hold"]
TempoWord = Literal["rit.", "accel.", "a tempo", "freely", "half-time", "normal time"]
HeadShape = Literal["normal", "cross", "circled-cross", "diamond", "triangle"]

_STEPS = "CDEFGAB"
_SEMITONES = dict(zip(_STEPS, (0, 2, 4, 5, 7, 9, 11), strict=True))


@dataclass(frozen=True, slots=True)
class PitchName:
    """A letter, and its sharps or (below zero) flats."""

    step: str
    alter: int

    @classmethod
    def on_line_of_fifths(cls, fifths: int) -> Self:
        """Return the name that lies so many fifths above C."""
        alter, place = divmod(fifths + 1, 7)
        return cls("FCGDAEB"[place], alter)

    @property
    def pitch_class(self) -> int:
        return (_SEMITONES[self.step] + self.alter) % 12

    def __str__(self) -> str:
        return self.step + "♯" * self.alter + "♭" * -self.alter


@dataclass(frozen=True, slots=True)
class Pitch:
    """A written pitch. Middle C begins octave 4."""

    step: str
    alter: int
    octave: int

    @classmethod
    def spelled(cls, midi: int, name: PitchName) -> Self:
        return cls(name.step, name.alter, (midi - name.alter - _SEMITONES[name.step]) // 12 - 1)

    @property
    def midi(self) -> int:
        return 12 * (self.octave + 1) + _SEMITONES[self.step] + self.alter

    @property
    def height(self) -> int:
        """Lines and spaces above middle C."""
        return 7 * (self.octave - 4) + _STEPS.index(self.step)


@dataclass(frozen=True, slots=True)
class Drum:
    """A General MIDI percussion sound, and its place on the staff read as in the treble clef."""

    midi: int
    name: str
    place: Pitch
    shape: HeadShape = "normal"
    is_open: bool = False
    by_foot: bool = False


@dataclass(frozen=True, slots=True)
class Fret:
    """String 1 is the top line of the tablature. Frets count from the capo."""

    string: int
    fret: int


@dataclass(frozen=True, slots=True)
class Head:
    """A note head. A `small` one was heard, but cannot be played along with the others.

    A head that `leads_on` is joined to the head on its string in the voice's next event, which
    is `reached_by` the same link. A `bend` raises the struck `pitch` by so many semitones; of
    tied heads, only the first has it. `note` is the transcription's note that the head writes.
    """

    pitch: Pitch
    accidental: bool = False
    small: bool = False
    fret: Fret | None = None
    drum: Drum | None = None
    ghost: bool = False
    bend: int = 0
    leads_on: Link | None = None
    reached_by: Link | None = None
    note: Note | None = field(default=None, compare=False, repr=False)


@dataclass(frozen=True, slots=True)
class Tuplet:
    """An event's `place` among `count` notes that are played `in_time_of` so many."""

    count: int
    in_time_of: int
    place: Span


@dataclass(frozen=True, slots=True)
class Event:
    """A note, a chord or, without heads, a rest. `onset` counts from the start of the bar.

    `value` is the printed note value. A `hidden` rest only takes up time. `graces` are
    played one after another, just before the event; on a drum, one is a flam.

    No line has a start or a stop that folding could part. A slur runs on while events are
    `slurred_to_next`, and a hairpin while events have it, rests too. The pedal goes down, or is
    changed, at "press", and comes up at the first event without it. An empty bar ends them all.
    """

    onset: Fraction
    value: Fraction
    heads: tuple[Head, ...] = ()
    tuplet: Tuplet | None = None
    beam: Span | None = None
    tied_to_next: bool = False
    tied_from_last: bool = False
    hidden: bool = False
    staccato: bool = False
    dynamic: str | None = None
    graces: tuple[Head, ...] = ()
    signs: tuple[Sign, ...] = ()
    slurred_to_next: bool = False
    hairpin: Hairpin | None = None
    pedal: Pedal | None = None

    @property
    def duration(self) -> Fraction:
        tuplet = self.tuplet
        return self.value * tuplet.in_time_of / tuplet.count if tuplet else self.value


@dataclass(frozen=True)
class Voice:
    """One bar of one voice: events that fill it, or none if the voice is silent."""

    events: tuple[Event, ...] = ()
    stems: StemDirection | None = None


@dataclass(frozen=True)
class Measure:
    """One bar of one staff. `ottava` is 1 under 8va and -1 over 8vb.

    Every measure of a staff has the same number of voices, and ties stay within their voice.
    """

    voices: tuple[Voice, ...]
    clef: Clef
    ottava: int = 0

    @property
    def is_empty(self) -> bool:
        return not any(voice.events for voice in self.voices)


@dataclass(frozen=True)
class Tuning:
    """Open strings without the capo, from the bottom line of the tablature to the top."""

    strings: tuple[Pitch, ...]
    capo: int = 0


@dataclass(frozen=True)
class Staff:
    """A measure for every bar of the score. A staff with a `tuning` is tablature."""

    measures: tuple[Measure, ...]
    tuning: Tuning | None = None

    @property
    def events(self) -> Iterator[Event]:
        return (event for bar in self.measures for voice in bar.voices for event in voice.events)

    @property
    def drums(self) -> list[Drum]:
        """The drums that are played on this staff, in General MIDI's order."""
        played = {head.drum.midi: head.drum for e in self.events for head in e.heads if head.drum}
        return [played[midi] for midi in sorted(played)]


@dataclass(frozen=True)
class ScorePart:
    """One player's music, at written pitch.

    `name` is the transcription's, and `label` is what the page shows. `keys` has the written key
    of every bar, and is empty for drums. `legend` has the drums whose signs the part explains. A
    part that is `written_for_another` instrument than played it has that one as its `instrument`.
    """

    name: str
    label: str
    short_label: str
    instrument: Instrument
    staves: tuple[Staff, ...]
    keys: tuple[Key, ...] = ()
    remark: str = ""
    legend: tuple[Drum, ...] = ()
    written_for_another: bool = False


@dataclass(frozen=True)
class TempoMark:
    beat: Fraction
    per_minute: int
    words: str = ""


@dataclass(frozen=True)
class Instruction:
    """Words for the whole band, at `onset` from the start of their bar."""

    onset: Fraction
    word: TempoWord


@dataclass(frozen=True)
class Bar:
    """What all staves share. A pickup has number 0, and is shorter than its meter.

    In a bar with a `fermata`, the events that are held carry the sign. A staff that is empty
    there shows it over its whole-bar rest.
    """

    number: int
    start: Fraction
    length: Fraction
    meter: Meter
    tempo: TempoMark | None = None
    closing_line: Literal["single", "double", "final"] = "single"
    instructions: tuple[Instruction, ...] = ()
    fermata: bool = False

    @property
    def is_pickup(self) -> bool:
        return self.number == 0


@dataclass(frozen=True)
class Timeline:
    """When each beat of the score was played: `positions[i]` sounds at `seconds[i]`."""

    positions: tuple[Fraction, ...]
    seconds: tuple[float, ...]

    def seconds_at(self, positions: Sequence[Fraction | float]) -> list[float]:
        known = np.array(self.positions, float)
        return list(np.interp(np.array(positions, float), known, self.seconds).tolist())


@dataclass(frozen=True)
class Score:
    """`keys` has the concert key of every bar; `transpose` is the semitones it was moved by.

    `simplify` is the level that it was simplified to, and `warnings` are for the user.
    """

    title: str
    bars: tuple[Bar, ...]
    keys: tuple[Key, ...]
    parts: tuple[ScorePart, ...]
    timeline: Timeline
    paper: str = "a4"
    transpose: int = 0
    simplify: int = 0
    warnings: tuple[str, ...] = ()
