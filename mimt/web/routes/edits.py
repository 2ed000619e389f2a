"""The corrections that a user can make, and what each does to a transcription."""

from collections import Counter
from dataclasses import replace
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

from mimt import pipeline
from mimt.errors import MimtError
from mimt.harmony import find_harmony
from mimt.music.instruments import find_instrument
from mimt.music.signatures import Key
from mimt.music.transcription import Note, Part, Transcription
from mimt.options import resolve_options
from mimt.storage.checks import checked
from mimt.web.sound.playback_copy import MAX_MINUTES

MAX_TITLE_LETTERS = 300


class _Edit(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    revision: int = Field(description="The revision that the edit was made on.")


class NoteEdit(_Edit):
    """Take notes out of parts, and put notes in. Both map a part's name to its notes.

    To change a note, remove it, exactly as the transcription has it, and add the new one.
    Adding to an instrument's name that is not yet a part makes that part.
    """

    kind: Literal["notes"]
    remove: dict[str, list[Note]] = {}
    add: dict[str, list[Note]] = {}

    def apply(self, transcription: Transcription) -> Transcription:
        parts = {part.name: part for part in transcription.parts}
        for name, notes in self.remove.items():
            if name not in parts:
                raise MimtError(f"there is no part named {name!r}")
            parts[name] = _without(parts[name], notes)
        for name, notes in self.add.items():
            if any(note.offset > 60 * MAX_MINUTES for note in notes):
                raise MimtError(f"a note cannot last beyond minute {MAX_MINUTES}")
            part = parts.get(name) or Part(name, find_instrument(name).family, ())
            parts[name] = replace(part, notes=(*part.notes, *notes))
        edited = checked(replace(transcription, parts=tuple(parts.values())))
        return _with_fresh_chords(edited)


class SettingEdit(_Edit):
    """Set any of these, as the flags of `mimt engrave` do. `downbeat` is in seconds."""

    kind: Literal["set"]
    title: str | None = Field(None, max_length=MAX_TITLE_LETTERS)
    tempo: float | None = None
    meter: str | None = None
    key: str | None = None
    downbeat: float | None = None

    def apply(self, transcription: Transcription) -> Transcription:
        options = resolve_options(self.model_dump(exclude={"kind", "revision"}))
        return pipeline.revise(transcription, options)


class HistoryEdit(_Edit):
    kind: Literal["undo", "redo"]


Edit = Annotated[NoteEdit | SettingEdit | HistoryEdit, Field(discriminator="kind")]


def _without(part: Part, unwanted: list[Note]) -> Part:
    held, gone = Counter(part.notes), Counter(unwanted)
    if note := next(iter(gone - held), None):
        raise MimtError(f"{part.name} has no note {note.pitch} at {note.onset:g} s just like that")
    return replace(part, notes=tuple((held - gone).elements()))


def _with_fresh_chords(transcription: Transcription) -> Transcription:
    """The chord symbols follow the notes. The key stays, because the user may have chosen it."""
    if not any(part.notes for part in transcription.parts):
        return transcription
    if not transcription.key:
        return find_harmony(transcription)
    key = None if transcription.key_changes else Key.parse(transcription.key)
    return replace(transcription, chords=find_harmony(transcription, key=key).chords)
