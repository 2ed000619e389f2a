"""What was played, in seconds on the recording's own clock."""

from dataclasses import dataclass
from typing import Annotated, Literal

from mimt.music.signatures import Mode

Family = Literal[
    "vocals", "piano", "guitar", "bass", "drums",
    "strings", "brass", "reed", "flute", "organ", "mallet", "synth", "other",
]  # fmt: skip
ChordQuality = Literal[
    "maj", "min", "dim", "aug", "sus2", "sus4", "5", "7", "maj7", "min7", "hdim7", "dim7"
]
# The first four say how a note is reached from the one before it.
Mark = Literal[
    "slide", "hammer-on", "pull-off", "slur",
    "vibrato", "palm-mute", "let-ring", "grace", "trill", "rolled",
    "flam", "ghost", "accent", "roll",
]  # fmt: skip
# The first three are one player's, and the others the whole band's.
DirectionKind = Literal[
    "pedal", "crescendo", "diminuendo",
    "ritardando", "accelerando", "fermata", "freely", "half-time",
]  # fmt: skip

# A moment on the recording's clock. mimt.music.timeline moves every field of this type.
Time = Annotated[float, "seconds"]


@dataclass(frozen=True, slots=True)
class Note:
    """One note as it sounds. `pitch` is a MIDI number; for drums, General MIDI percussion.

    A note with a `bend` is struck at `pitch`, and then raised by that many semitones. A user pins
    it to a place among the beats with `written_onset`, to a written length with `written_beats`,
    and to a line of the tablature with `string`.
    """

    onset: Time
    offset: Time
    pitch: int
    velocity: int = 80
    confidence: float = 1.0
    marks: tuple[Mark, ...] = ()
    bend: float = 0.0
    written_onset: Time | None = None
    written_beats: float | None = None
    string: int | None = None


@dataclass(frozen=True)
class Direction:
    """How a stretch of music is played."""

    onset: Time
    offset: Time
    kind: DirectionKind


@dataclass(frozen=True)
class Part:
    """One player's notes, in order of onset. `name` is unique within a transcription.

    A user may state the `instrument` of a part with a name of their own, its `tuning` and `capo`.
    """

    name: str
    family: Family
    notes: tuple[Note, ...]
    directions: tuple[Direction, ...] = ()
    instrument: str | None = None
    tuning: str | None = None
    capo: int | None = None


@dataclass(frozen=True)
class TempoChange:
    time: Time
    tempo: float


@dataclass(frozen=True)
class MeterChange:
    time: Time
    meter: str


@dataclass(frozen=True)
class KeyChange:
    time: Time
    key: str


@dataclass(frozen=True)
class Chord:
    """The harmony from `onset` to `offset`. `root` and `bass` are pitch classes, with C at 0.

    One that `is_fixed` is the user's own, and stays when the others are found again.
    """

    onset: Time
    offset: Time
    root: int
    quality: ChordQuality
    bass: int | None = None
    is_fixed: bool = False


@dataclass(frozen=True)
class Section:
    """A stretch of the form. Its returns share its `label` ("A"). `name` is as in "Chorus"."""

    onset: Time
    offset: Time
    label: str
    name: str | None = None


@dataclass(frozen=True)
class Syllable:
    onset: Time
    text: str


@dataclass(frozen=True)
class Word:
    """A sung word. `line` counts the lines of the lyrics; a word of one syllable lists none."""

    onset: Time
    offset: Time
    text: str
    line: int = 0
    syllables: tuple[Syllable, ...] = ()


@dataclass(frozen=True)
class Reading:
    """One way to count the music, and who proposed it."""

    source: str
    tempo: float | None
    meter: str | None
    first_downbeat: Time | None
    confidence: float


@dataclass(frozen=True)
class CrossCheck:
    """How the bar lines were decided: each witness's answer, and the next best reading."""

    witnesses: tuple[Reading, ...]
    confidence: float
    runner_up: Reading | None = None


@dataclass(frozen=True, kw_only=True)
class Transcription:
    """A piece as it was played.

    `beats` are the counted beats (dotted quarters in 6/8), `tempo` is those beats per minute, and
    every downbeat is also a beat. `tempo`, `meter` and `key` are the prevailing ones, or None
    where the music has none. A list of changes is empty if nothing changes; otherwise its first
    entry gives the opening value. `separator` says where the stems came from, if any were used.
    `mode` is the prevailing key's, where its signature needs fewer accidentals.
    `voted` says that repeated bars have corrected each other's notes.
    """

    parts: tuple[Part, ...]
    title: str = ""
    tempo: float | None = None
    meter: str | None = None
    key: str | None = None
    mode: Mode | None = None
    tuning: float = 440.0
    beats: tuple[Time, ...] = ()
    downbeats: tuple[Time, ...] = ()
    swing: bool = False
    tempo_changes: tuple[TempoChange, ...] = ()
    meter_changes: tuple[MeterChange, ...] = ()
    key_changes: tuple[KeyChange, ...] = ()
    chords: tuple[Chord, ...] = ()
    sections: tuple[Section, ...] = ()
    lyrics: tuple[Word, ...] = ()
    directions: tuple[Direction, ...] = ()
    cross_check: CrossCheck | None = None
    separator: str | None = None
    voted: bool = False
    warnings: tuple[str, ...] = ()
