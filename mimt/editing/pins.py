"""Pin notes to where they are written, so that notating them again guesses nothing.

A pinned note has a `written_onset` and, unless it is a stroke or a grace note, `written_beats`.
Its `onset` and `offset` still say how it was played.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

from mimt.editing.parts import is_tunable
from mimt.editing.places import Places
from mimt.music.instruments import instrument_of
from mimt.music.transcription import Note, Part, Transcription
from mimt.notation.fretted.tunings import TUNINGS
from mimt.notation.score import PitchName, Score, ScorePart, Tuning

# Halving the tempo drops every other beat, and with it that beat's own unevenness.
_FITS_SECONDS = 0.02


@dataclass
class _Written:
    note: Note
    position: Fraction
    beats: Fraction | None


def is_pinned(transcription: Transcription) -> bool:
    return all(
        all(note.written_onset is not None for note in part.notes)
        and (not instrument_of(part).strings or any(note.string for note in part.notes))
        for part in transcription.parts
        if part.notes
    )


def pinned(transcription: Transcription, score: Score) -> Transcription:
    """Pin every note as it stands in `score`, its notation with the default options."""
    parts = (pinned_part(part, score) if part.notes else part for part in transcription.parts)
    return replace(transcription, parts=tuple(parts))


def pinned_part(part: Part, score: Score) -> Part:
    """Return the part with the notes that the score has of it."""
    written = next(each for each in score.parts if each.name == part.name)
    found = list(_written_notes(written, score, has_lengths=part.family != "drums"))
    tablature = written.staves[-1].events if written.staves[-1].tuning else ()
    heads = (head for event in tablature for head in (*event.graces, *event.heads))
    strings = {head.note: head.fret.string for head in heads if head.fret}
    times = score.timeline.seconds_at([each.position for each in found])
    notes = (
        replace(
            each.note,
            written_onset=round(seconds, 4),
            written_beats=round(float(each.beats), 4) if each.beats else None,
            string=strings.get(each.note),
        )
        for each, seconds in zip(found, times, strict=True)
    )
    part = replace(part, notes=tuple(sorted(notes, key=lambda note: (note.onset, note.pitch))))
    if (tuning := written.staves[-1].tuning) and is_tunable(part):
        part = replace(part, tuning=_tuning_text(tuning, part.family), capo=tuning.capo)
    return part


def _tuning_text(tuning: Tuning, family: str) -> str:
    pitches = tuple(string.midi for string in tuning.strings)
    named = (name for name, strings in TUNINGS[family].items() if strings == pitches)
    return next(named, None) or " ".join(
        f"{PitchName(s.step, s.alter)}{s.octave}" for s in tuning.strings
    )


def _written_notes(part: ScorePart, score: Score, *, has_lengths: bool) -> Iterator[_Written]:
    """A note is yielded at its first head, and its length grows with each head tied to that."""
    latest: dict[Note, _Written] = {}
    for staff in (staff for staff in part.staves if not staff.tuning):
        for bar, measure in zip(score.bars, staff.measures, strict=True):
            beat = bar.meter.beat_length
            for event in (e for voice in measure.voices for e in voice.events if e.heads):
                position = bar.start + event.onset
                beats = event.duration / beat if has_lengths else None
                own = [head.note for head in event.heads if head.note]
                # A flam's two heads are one note.
                graces = (h.note for h in event.graces if h.note and h.note not in own)
                yield from (_Written(note, position, None) for note in graces)
                for note in own:
                    if event.tied_from_last and (held := latest.get(note)):
                        held.beats = held.beats and beats and held.beats + beats
                    else:
                        latest[note] = _Written(note, position, beats)
                        yield latest[note]


def recounted(before: Transcription, after: Transcription) -> Transcription:
    """Fit the pins of `after` to its beats, which have replaced those of `before`.

    A note that lies exactly on its pin was put there by hand, and keeps its times. The others
    were only guesses at the old count, and are set free.
    """
    if _has_same_beats(before, after) or not _has_pins(after):
        return after
    return refitted(before, after, lambda note: note.written_onset in (None, note.onset))


def refitted(
    before: Transcription, after: Transcription, stays: Callable[[Note], bool]
) -> Transcription:
    """Keep the written times of the notes that `stays` picks, if the new beats can write them."""
    old, new = Places(before), Places(after)

    def refit(note: Note) -> Note:
        if note.written_onset is None and note.written_beats is None:
            return note
        freed = replace(note, written_onset=None, written_beats=None)
        if not stays(note):
            return freed
        start = note.onset if note.written_onset is None else note.written_onset
        end = old.seconds_at(old.beat_at(start) + (note.written_beats or 0))
        first, last = new.slot_near(start), new.slot_near(end)
        miss = max(abs(new.seconds_at(first) - start), abs(new.seconds_at(last) - end))
        if miss > _FITS_SECONDS:
            return freed
        return replace(
            note,
            written_onset=note.written_onset and round(new.seconds_at(first), 4),
            written_beats=round(last - first, 4) or None,
        )

    parts = (replace(part, notes=tuple(map(refit, part.notes))) for part in after.parts)
    return replace(after, parts=tuple(parts))


def _has_same_beats(one: Transcription, other: Transcription) -> bool:
    """New bar lines may add a few beats at the ends, or drop them."""
    if not one.beats or not other.beats:
        return one.beats == other.beats
    first, last = max(one.beats[0], other.beats[0]), min(one.beats[-1], other.beats[-1])
    ours, theirs = ([b for b in t.beats if first <= b <= last] for t in (one, other))
    return ours == theirs


def _has_pins(transcription: Transcription) -> bool:
    notes = (note for part in transcription.parts for note in part.notes)
    return any(note.written_onset is not None or note.written_beats for note in notes)
