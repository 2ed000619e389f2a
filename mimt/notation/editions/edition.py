"""All that one document holds, so that a writer has only to write it.

Bars are indices into `Edition.bars`, the bars that are printed.
"""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from mimt.music.transcription import ChordQuality
from mimt.notation.score import Bar, PitchName, ScorePart, Staff, Voice

# "band" is for other programs: every part with all its staves, chords and words.
EditionKind = Literal["part", "score", "lead-sheet", "chart", "band"]
ShorthandKind = Literal["rest", "one-bar", "two-bar", "recall"]
# A slash without a stem on each beat, or one with a stem for each event.
Slashes = Literal["beats", "rhythm"]
Syllabic = Literal["single", "begin", "middle", "end"]


@dataclass(frozen=True)
class RehearsalMark:
    """`text` is boxed, and unique in the piece ("A", "B", "A2"). `name` is like "Chorus".

    The returns of a section share its `label` ("A").
    """

    text: str
    name: str = ""
    label: str = ""


@dataclass(frozen=True)
class Ending:
    """A bar under the bracket of an ending, which is played on these passes, counted from 1."""

    passes: tuple[int, ...]
    is_first_bar: bool
    is_last_bar: bool


@dataclass(frozen=True, kw_only=True)
class PrintedBar(Bar):
    """A bar on the page. `number` and `start` are those of the first time that it is played.

    `closes_repeat` is 0, or how many times in all the passage before the sign is played. Repeats
    are never nested, and no tie leads over one of their jumps.
    """

    mark: RehearsalMark | None = None
    opens_repeat: bool = False
    closes_repeat: int = 0
    ending: Ending | None = None
    starts_line: bool = False


@dataclass(frozen=True)
class Shorthand:
    """Bars that are shown as a sign. They keep their notes, for a writer that lacks the sign.

    A "rest" is a multi-bar rest. "one-bar" and "two-bar" are runs of repeat signs for what stands
    just before them. A "recall" takes the room of one bar, and its `text` ("as A", "Riff 1, 2
    times") sends the player to the bars of `source`, to play them at the level of its `dynamic`.
    It `stops_early` if it is only the first bars of the section that it names.
    """

    kind: ShorthandKind
    bars: range
    text: str = ""
    source: range = range(0)
    dynamic: str | None = None
    stops_early: bool = False

    @property
    def length_text(self) -> str:
        return "first " * self.stops_early + f"{len(self.bars)} bars"

    @property
    def period(self) -> int:
        """The bars that one repeat sign stands for, or 0 if these are no repeat signs."""
        return {"one-bar": 1, "two-bar": 2}.get(self.kind, 0)


@dataclass(frozen=True)
class Figure:
    """Bars under a bracket with a name ("Riff 1"), by which they are recalled."""

    name: str
    bars: range


@dataclass(frozen=True)
class ChordSymbol:
    """Without a `root`, it is N.C.: no chord."""

    bar: int
    onset: Fraction
    root: PitchName | None
    quality: ChordQuality = "maj"
    bass: PitchName | None = None

    @property
    def chord(self) -> tuple[PitchName | None, ChordQuality, PitchName | None]:
        return self.root, self.quality, self.bass


@dataclass(frozen=True)
class Diagram:
    """A chord's grip: the fret on each string from the lowest, or None where it is not played."""

    root: PitchName
    quality: ChordQuality
    bass: PitchName | None
    frets: tuple[int | None, ...]


@dataclass(frozen=True)
class Lyric:
    """A syllable under the event at `onset` in the first voice of the part's first staff.

    `verse` is its row, from 0, and `line` its line of the lyrics. `held_to` is the bar and onset of
    the last note of its melisma, if it has one. `stanza` ("2.") is printed before it.
    """

    bar: int
    onset: Fraction
    text: str
    syllabic: Syllabic = "single"
    held_to: tuple[int, Fraction] | None = None
    verse: int = 0
    line: int = 0
    stanza: str = ""


@dataclass(frozen=True)
class Cue:
    """What another player has in the last bar of a long rest, in this part's clef and key.

    It is shown small, and not played. From or for drums, and on tablature, it is only a rhythm.
    """

    bar: int
    label: str
    voice: Voice
    has_pitches: bool = True


@dataclass(frozen=True, kw_only=True)
class PrintedPart(ScorePart):
    """A part with only the staves that are printed, and a measure and a key for each printed bar.

    `slashes` is empty, or says for each bar whether slashes stand for its notes. `shapes` are
    the `symbols` as a guitarist with a capo fingers them. With `signatures_once`, later lines
    restate neither the clef nor the key.
    """

    symbols: tuple[ChordSymbol, ...] = ()
    shapes: tuple[ChordSymbol, ...] = ()
    lyrics: tuple[Lyric, ...] = ()
    shorthand: tuple[Shorthand, ...] = ()
    figures: tuple[Figure, ...] = ()
    cues: tuple[Cue, ...] = ()
    slashes: tuple[Slashes | None, ...] = ()
    diagrams: tuple[Diagram, ...] = ()
    signatures_once: bool = False

    @property
    def is_tab_alone(self) -> bool:
        """Whether the tablature must show the rhythm, as no staff above it does."""
        return all(staff.tuning for staff in self.staves)


@dataclass(frozen=True, kw_only=True)
class Edition:
    """One document. `name` is its part's, or else its kind.

    `played` has, for each bar of the score in turn, the printed bar that it is read from. `heading`
    ("Bass") and `remarks` (tuning, capo, transposition) go under the title. `names_staves` asks
    for the parts' labels in the margin. `staff_points` is the staff's height that the lines were
    broken for.
    """

    kind: EditionKind
    name: str
    title: str
    bars: tuple[PrintedBar, ...]
    parts: tuple[PrintedPart, ...]
    played: tuple[int, ...]
    heading: str = ""
    remarks: tuple[str, ...] = ()
    names_staves: bool = False
    paper: str = "a4"
    staff_points: float = 18

    def _jumps_to(self, index: int) -> list[int]:
        """Return the bars from which a repeat sign or an ending's bracket leads to this one."""
        bars, sources = self.bars, []
        if bars[index].opens_repeat:
            sources += [i for i in range(index, len(bars)) if bars[i].closes_repeat][:1]
        if (ending := bars[index].ending) and ending.is_first_bar and ending.passes[0] > 1:
            sources += [i for i in range(index) if not bars[i].ending][-1:]
        return sources

    def _is_new(self, index: int, signature: Callable[[int], object]) -> bool:
        """Whether a player may come to this bar without its meter, key or clef in mind."""
        before = (index - 1, *self._jumps_to(index))
        return index == 0 or any(signature(other) != signature(index) for other in before)

    def states_meter(self, index: int) -> bool:
        return self._is_new(index, lambda other: self.bars[other].meter)

    def states_key(self, index: int, part: PrintedPart) -> bool:
        return self._is_new(index, lambda other: part.keys[other].fifths)

    def states_clef(self, index: int, staff: Staff) -> bool:
        return self._is_new(index, lambda other: staff.measures[other].clef)
