"""The corrections that a request can ask for. mimt.editing makes them."""

from dataclasses import replace
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

from mimt import pipeline
from mimt.editing.bar_lines import with_bar_line, with_meter
from mimt.editing.chords import with_chord
from mimt.editing.notes import with_notes
from mimt.editing.parts import with_part
from mimt.editing.repeats import Correction
from mimt.editing.sections import with_section, without_section
from mimt.editing.words import with_syllable
from mimt.errors import MimtError
from mimt.lyrics import LyricsOptions, with_sheet_text
from mimt.music.signatures import Meter
from mimt.music.transcription import Note, Part, Transcription, Word
from mimt.notation.options import MAX_CAPO
from mimt.options import resolve_options
from mimt.storage.checks import checked, printable
from mimt.web.sound.playback_copy import MAX_MINUTES

MAX_TITLE_LETTERS = 300
_MAX_NAME_LETTERS = 60
MAX_LYRICS_LETTERS = 30_000

# A pickup's bar begins before the recording does.
_Seconds = Annotated[float, Field(ge=-60, le=60 * MAX_MINUTES, description="In seconds.")]
_Name = Annotated[str, Field(max_length=_MAX_NAME_LETTERS)]


class _Edit(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    revision: int = Field(description="The revision that the edit was made on.")

    def arguments(self) -> dict[str, object]:
        return self.model_dump(exclude={"kind", "revision"})


class NoteEdit(_Edit):
    """Take notes out of parts, and put notes in. Both map a part's name to its notes.

    To change a note, remove it, exactly as the transcription has it, and add the new one. It is
    written from the sixteenth or triplet that is nearest to its onset to the one nearest to its
    offset, and no other note changes. Adding to an instrument's name that is not yet a part makes
    that part.
    """

    kind: Literal["notes"]
    remove: dict[str, list[Note]] = {}
    add: dict[str, list[Note]] = {}
    repeats: bool = Field(False, description="Correct the bars that are written alike as well.")

    def apply(self, transcription: Transcription) -> Transcription:
        fresh = tuple(note for notes in self.add.values() for note in notes)
        if any(max(n.offset, n.written_onset or 0) > 60 * MAX_MINUTES for n in fresh):
            raise MimtError(f"a note cannot last beyond minute {MAX_MINUTES}")
        checked(Transcription(parts=(Part("added", "other", fresh),)))
        edited = with_notes(transcription, self.remove, self.add)
        return Correction(transcription, edited).everywhere() if self.repeats else edited


class SettingEdit(_Edit):
    """Set any of these, as the flags of `mimt engrave` do. `downbeat` is in seconds."""

    kind: Literal["set"]
    title: str | None = Field(None, max_length=MAX_TITLE_LETTERS)
    tempo: float | None = None
    meter: str | None = None
    key: str | None = None
    downbeat: float | None = None

    def apply(self, transcription: Transcription) -> Transcription:
        given = {name: value for name, value in self.arguments().items() if value is not None}
        if self.title is not None and len(given) == 1:
            return replace(transcription, title=printable(self.title))
        return pipeline.revise(transcription, resolve_options(given))


class ChordEdit(_Edit):
    """Write a chord ("F#m7/A", "N.C.") from `time` on. With "", the chord before it goes on."""

    kind: Literal["chord"]
    time: _Seconds
    symbol: _Name
    transpose: int = Field(0, description="The semitones that the symbol lies above the sound.")

    def apply(self, transcription: Transcription) -> Transcription:
        return with_chord(transcription, self.time, self.symbol, self.transpose)


class SyllableEdit(_Edit):
    """Put a syllable under the note with these times. A closing hyphen joins it to the next."""

    kind: Literal["syllable"]
    onset: _Seconds
    offset: _Seconds
    text: _Name

    def apply(self, transcription: Transcription) -> Transcription:
        return with_syllable(transcription, self.onset, self.offset, self.text)


class LyricsEdit(_Edit):
    """Replace the lyrics: by `words` with their times, or by a `text` that is set to the tune."""

    kind: Literal["lyrics"]
    text: str = Field("", max_length=MAX_LYRICS_LETTERS)
    words: tuple[Word, ...] = ()
    section_names: dict[str, _Name] = Field({}, description="By label; they go with `words`.")
    language: _Name | None = None

    def apply(self, transcription: Transcription) -> Transcription:
        if self.words or not self.text.strip():
            names = self.section_names
            named = (replace(s, name=names.get(s.label, s.name)) for s in transcription.sections)
            return replace(transcription, lyrics=self.words, sections=tuple(named))
        options = LyricsOptions(language=self.language)
        return with_sheet_text(transcription, self.text, options=options)


class SectionEdit(_Edit):
    """Begin, rename or remove the section at the bar line nearest to `time`.

    The sections that have one `label` share a `name`.
    """

    kind: Literal["section"]
    time: _Seconds
    label: str = Field("", max_length=4)
    name: _Name | None = None
    remove: bool = False

    def apply(self, transcription: Transcription) -> Transcription:
        if self.remove:
            return without_section(transcription, self.time)
        return with_section(transcription, self.time, self.label, self.name)


class PartEdit(_Edit):
    """Give a `part` any of the others. A tuning of "" is chosen from the notes."""

    kind: Literal["part"]
    part: str
    name: _Name | None = None
    instrument: _Name | None = None
    tuning: _Name | None = None
    capo: int | None = Field(None, ge=0, le=MAX_CAPO)

    def apply(self, transcription: Transcription) -> Transcription:
        return with_part(
            transcription,
            self.part,
            name=self.name,
            instrument=self.instrument,
            tuning=self.tuning,
            capo=self.capo,
        )


class BarLineEdit(_Edit):
    """Move the one bar line nearest to `time` onto the beat nearest to `to`."""

    kind: Literal["bar-line"]
    time: _Seconds
    to: _Seconds

    def apply(self, transcription: Transcription) -> Transcription:
        return with_bar_line(transcription, self.time, self.to)


class MeterEdit(_Edit):
    """Change the meter from the bar line nearest to `time` on; with `once`, for that bar only."""

    kind: Literal["meter"]
    time: _Seconds
    meter: _Name
    once: bool = False

    def apply(self, transcription: Transcription) -> Transcription:
        return with_meter(transcription, self.time, Meter.parse(self.meter), once=self.once)


class HistoryEdit(_Edit):
    kind: Literal["undo", "redo"]


Edit = Annotated[
    NoteEdit
    | SettingEdit
    | ChordEdit
    | SyllableEdit
    | LyricsEdit
    | SectionEdit
    | PartEdit
    | BarLineEdit
    | MeterEdit
    | HistoryEdit,
    Field(discriminator="kind"),
]
