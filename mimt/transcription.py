"""What was played, in seconds on the recording's own clock."""

from dataclasses import dataclass
from typing import Literal

Family = Literal[
    "vocals", "piano", "guitar", "bass", "drums",
    "strings", "brass", "reed", "flute", "organ", "mallet", "synth", "other",
]  # fmt: skip
ChordQuality = Literal[
    "maj", "min", "dim", "aug", "sus2", "sus4", "5", "7", "maj7", "min7", "hdim7", "dim7"
]


@dataclass(frozen=True, slots=True)
class Note:
    """One note as it sounds. `pitch` is a MIDI number; for drums, General MIDI percussion."""

    onset: float
    offset: float
    pitch: int
    velocity: int = 80
    confidence: float = 1.0


@dataclass(frozen=True)
class Part:
    """One player's notes, in order of onset. `name` is unique within a transcription."""

    name: str
    family: Family
    notes: tuple[Note, ...]


@dataclass(frozen=True)
class TempoChange:
    time: float
    tempo: float


@dataclass(frozen=True)
class MeterChange:
    time: float
    meter: str


@dataclass(frozen=True)
class KeyChange:
    time: float
    key: str


@dataclass(frozen=True)
class Chord:
    """The harmony from `onset` to `offset`. `root` and `bass` are pitch classes, with C at 0."""

    onset: float
    offset: float
    root: int
    quality: ChordQuality
    bass: int | None = None


@dataclass(frozen=True)
class Reading:
    """One way to count the music, and who proposed it."""

    source: str
    tempo: float | None
    meter: str | None
    first_downbeat: float | None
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
    """

    parts: tuple[Part, ...]
    title: str = ""
    tempo: float | None = None
    meter: str | None = None
    key: str | None = None
    tuning: float = 440.0
    beats: tuple[float, ...] = ()
    downbeats: tuple[float, ...] = ()
    swing: bool = False
    tempo_changes: tuple[TempoChange, ...] = ()
    meter_changes: tuple[MeterChange, ...] = ()
    key_changes: tuple[KeyChange, ...] = ()
    chords: tuple[Chord, ...] = ()
    cross_check: CrossCheck | None = None
    separator: str | None = None
    warnings: tuple[str, ...] = ()
