"""Which marks are looked for in which parts, and in what order."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from mimt.audio import Recording
from mimt.expression.marking import Finding, applied, in_playing_order
from mimt.expression.played import drumming, ornaments, ringing
from mimt.expression.played.ramps import changes_of_pace, hairpins
from mimt.expression.repeats import agreed, bars_of, peers_of
from mimt.expression.rivals import Rivals
from mimt.expression.sound.classifiers import marked
from mimt.expression.sound.cues import flam_cues, legato_cues, muting_cues
from mimt.expression.sound.glides import bends_and_vibrato, slides
from mimt.expression.sound.line import Line
from mimt.expression.sound.loudness import is_audible
from mimt.expression.sound.partials import Partials
from mimt.expression.sound.rolls import heard_rolls
from mimt.expression.unvoting import with_strokes_of
from mimt.music.signatures import Key
from mimt.music.transcription import Direction, Note, Part, Transcription

FRETTED = ("guitar", "bass")
# A detector that cannot name a wind calls it "other".
WINDS = ("flute", "reed", "brass", "other")
SLURRED = (*WINDS, "strings")
ORNAMENTED = (*SLURRED, "vocals", "piano", "organ", "mallet")
WITH_SOUND = (*FRETTED, *WINDS, "drums")


def with_expression(
    transcription: Transcription, recording: Recording | None, draft: Sequence[Part] = ()
) -> Transcription:
    """Add the marks that the notes and beats show, and the sound if it is given.

    Marks that are there already stay. The strokes of a trill, a roll or a flam become one note,
    as do the notes that a detector made of a bend. The recording starts at time zero. `draft` has
    the parts as they were before their repeats voted.
    """
    needs_sound = recording and any(part.family in WITH_SOUND for part in transcription.parts)
    sound = Partials(recording, transcription.tuning) if recording and needs_sound else None
    drafts = {part.name: part for part in draft}
    parts = tuple(
        _Search(part, transcription, recording, sound).marked_part(drafts.get(part.name))
        for part in transcription.parts
    )
    onsets = np.sort([note.onset for part in parts for note in part.notes])
    pace = changes_of_pace(transcription.beats, onsets) if len(transcription.beats) > 3 else ()
    return replace(transcription, parts=parts, directions=_with(transcription.directions, pace))


def _with(known: Sequence[Direction], found: Iterable[Direction]) -> tuple[Direction, ...]:
    """Add the directions that no known one overlaps, the pedal aside."""
    others = [each for each in known if each.kind not in ("pedal", "half-time")]
    new = [d for d in found if all(d.offset <= k.onset or k.offset <= d.onset for k in others)]
    return tuple(sorted((*known, *new), key=lambda direction: direction.onset))


class _Search:
    """The search through one part. Each round sees the notes as the last one left them."""

    def __init__(
        self, part: Part, played: Transcription, recording: Recording | None, sound: Partials | None
    ) -> None:
        self._part, self._played, self._recording, self._sound = part, played, recording, sound

    def marked_part(self, draft: Part | None) -> Part:
        part, played = self._part, self._played
        if not part.notes:
            return part
        notes = in_playing_order(self._unvoted(draft) if draft else part.notes)
        for search in (self._gestures, self._slides, self._touch):
            if found := list(search(notes)):
                notes = applied(notes, agreed(found, notes, peers_of(notes, played.downbeats)))
        if self._sound:
            notes = applied(notes, self._heard_touch(notes, self._sound))
        swells = hairpins(notes, played.beats)
        if recording := self._recording:
            swells = (each for each in swells if is_audible(each, recording))
        directions = _with(part.directions, swells)
        has_pedal = any(each.kind == "pedal" for each in directions)
        if part.family == "piano" and recording and not has_pedal:
            pedalled = (*directions, *ringing.pedalling(notes))
            directions = tuple(sorted(pedalled, key=lambda direction: direction.onset))
        if set(notes) != set(part.notes):
            part = replace(part, notes=tuple(sorted(notes, key=lambda n: (n.onset, n.pitch))))
        return replace(part, directions=directions)

    def _unvoted(self, draft: Part) -> Sequence[Note]:
        if draft.family in FRETTED or draft.notes == self._part.notes:
            return self._part.notes
        notes = in_playing_order(draft.notes)
        strokes = [[f.index + step for step in (0, *f.absorbed)] for f in self._gestures(notes)]
        if draft.family == "piano":
            strokes += ornaments.rolled_chords(notes, self._played.beats)
        return with_strokes_of(notes, strokes, self._part.notes)

    def _gestures(self, notes: Sequence[Note]) -> Iterator[Finding]:
        """Several notes that are written as one."""
        family, played = self._part.family, self._played
        if family == "drums":
            yield from drumming.rolls(notes, played.beats)
            if self._sound:
                yield from heard_rolls(notes, played.beats, self._sound)
            yield from drumming.flams(notes)
        elif family in ORNAMENTED:
            yield from ornaments.trills(notes, played.beats, self._key_at)
        elif family in FRETTED and self._sound:
            singers = Rivals(played.parts, (*SLURRED, "vocals"))
            found = bends_and_vibrato(Line.of(notes), self._sound)
            yield from (each for each in found if not singers.double(notes[each.index]))

    def _slides(self, notes: Sequence[Note]) -> Iterator[Finding]:
        if self._part.family in FRETTED and self._sound:
            yield from slides(Line.of(notes), self._sound)

    def _touch(self, notes: Sequence[Note]) -> Iterator[Finding]:
        """How single notes are struck and let go."""
        family, played = self._part.family, self._played
        if family == "drums":
            yield from drumming.ghost_notes(notes)
            yield from drumming.accents(notes, played.beats)
        if family in ORNAMENTED:
            yield from ornaments.graces(notes, played.beats, may_ring=family in ("piano", "mallet"))
        if family == "piano":
            chords = ornaments.rolled_chords(notes, played.beats)
            yield from (Finding(index, "rolled") for chord in chords for index in chord)
        if family == "guitar":
            yield from ringing.let_ring(notes, played.downbeats, is_heard=bool(self._recording))
        if not self._recording and family in (*FRETTED, *SLURRED):
            yield from ringing.overlaps(notes, is_fretted=family in FRETTED)

    def _heard_touch(self, notes: Sequence[Note], sound: Partials) -> Iterator[Finding]:
        """What the networks hear. They weigh the repeats of a riff themselves."""
        family, line = self._part.family, Line.of(notes)
        peers = peers_of(notes, self._played.downbeats)
        if family == "drums":
            yield from (
                Finding(index, "flam") for index in marked("flam", flam_cues(notes, sound), peers)
            )
        if family == "guitar":
            cues = muting_cues(line, self._played.downbeats, sound)
            muted = set(marked("muting", cues, peers))
            for bar in bars_of(notes, self._played.downbeats):
                if 2 * len(own := muted.intersection(bar)) > len(bar):  # a few are only short
                    yield from (Finding(index, "palm-mute") for index in own)
        if family in WINDS:
            cues = legato_cues(line, sound, is_fretted=False)
            yield from (Finding(index, "slur") for index in marked("legato", cues, peers))
        if family in FRETTED:
            winds = Rivals(self._played.parts, WINDS)
            before = dict(zip(line.alone[1:], line.alone, strict=False))
            for index in marked("legato", legato_cues(line, sound, is_fretted=True), peers):
                last = before.get(index)
                if last is not None and not any(winds.are_near(notes[i]) for i in peers[index]):
                    is_higher = notes[index].pitch > notes[last].pitch
                    yield Finding(index, "hammer-on" if is_higher else "pull-off")

    def _key_at(self, time: float) -> Key | None:
        played = self._played
        name = next((c.key for c in played.key_changes[::-1] if c.time <= time), played.key)
        return (
            Key.parse(name).in_mode(played.mode if name == played.key else None) if name else None
        )
