"""Write again only the bars that a correction touches. All notes must be pinned."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from mimt.editing.places import Places
from mimt.music.transcription import Note, Part, Section, Transcription
from mimt.notation import NotationOptions, Score, notate
from mimt.notation.score import Measure, ScorePart, Staff, Voice

# Bars on either side that are notated along, for the spelling, the hands and the slurs.
_CONTEXT_BARS = 1
# No part can have this name. Its two strokes keep a passage's silent first and last bars.
_FRAME = ""
_SNARE = 38


def notate_passage(
    transcription: Transcription, part: Part, start: float, end: float, options: NotationOptions
) -> Score:
    """Notate the part's notes between two times, in bars that reach from the one to the other."""
    notes = tuple(n for n in part.notes if start - 0.01 <= (n.written_onset or 0) < end - 0.01)
    frame = (Note(time, time + 0.01, _SNARE, written_onset=time) for time in (start, end))
    parts = (replace(part, notes=notes), Part(_FRAME, "drums", tuple(frame)))
    return notate(replace(transcription, parts=parts, chords=(), sections=(), lyrics=()), options)


def renotated(
    score: Score, before: Transcription, after: Transcription, options: NotationOptions
) -> Score | None:
    """Return the score of `after`, given that of `before`; or None if all of it must be written.

    The notes are those that `notate` writes. Clefs and dynamics stay as they were.
    """
    if _but_notes(before) != _but_notes(after):
        return None
    changes = [
        (new, [*set(old.notes) ^ set(new.notes)])
        for old, new in zip(before.parts, after.parts, strict=True)
        if old.notes != new.notes
    ]
    written = {part.name: part for part in score.parts}
    if changes:
        # These options choose octaves and what to leave out by the whole of a part.
        if options.simplify or options.part_as or not all(part.notes for part, _ in changes):
            return None
        places = Places(after)
        if _extent(before, places) != _extent(after, places):
            return None
        for part, notes in changes:
            if not (spliced := _rewritten(score, after, part, notes, places, options)):
                return None
            written[part.name] = spliced
    return replace(score, title=after.title, parts=tuple(written.values()))


def _but_notes(transcription: Transcription) -> Transcription:
    """Return all else that a score is made from. Chords and words go only into editions."""
    parts = tuple(
        replace(part, notes=part.notes and (Note(0, 1, 0),)) for part in transcription.parts
    )
    form = transcription.sections  # the first and the last say where the page begins and ends
    ends = form and (Section(form[0].onset, form[-1].offset, ""),)
    return replace(
        transcription, parts=parts, title="", chords=(), sections=ends, lyrics=(), warnings=()
    )


def _extent(transcription: Transcription, places: Places) -> tuple[object, ...]:
    """Return what decides the score's first and last bars."""
    notes = [note for part in transcription.parts for note in part.notes]
    first = min(note.written_onset or 0 for note in notes)
    last = max(note.written_onset or 0 for note in notes)
    ends = (places.bars_of(n).stop for part in transcription.parts for n in part.notes[-32:])
    return first, places.bar_at(places.beat_at(last)), max(ends)


def _rewritten(
    score: Score,
    after: Transcription,
    part: Part,
    changed: Sequence[Note],
    places: Places,
    options: NotationOptions,
) -> ScorePart | None:
    old = next(each for each in score.parts if each.name == part.name)
    if not changed:
        return old
    offset = places.bar_at(places.beat_at(score.timeline.seconds[0]))
    touched = [bar - offset for note in changed for bar in places.bars_of(note)]
    # A neighbour may gain or lose a slur or a slide, and a tie's two ends must be in one voice.
    bars = _untied(old, range(min(touched) - 1, max(touched) + 2))
    around = _untied(old, range(bars.start - _CONTEXT_BARS, bars.stop + _CONTEXT_BARS))
    new = _written_in(around, score, after, part, options)
    if not new or [staff.tuning for staff in new.staves] != [staff.tuning for staff in old.staves]:
        # These bars alone are silent, or would get another number of staves.
        return _written_in(range(len(score.bars)), score, after, part, options)
    staves = (
        _spliced(was, now.measures[bars.start - around.start :], bars)
        for was, now in zip(old.staves, new.staves, strict=True)
    )
    return replace(old, staves=tuple(staves))


def _written_in(
    bars: range, score: Score, transcription: Transcription, part: Part, options: NotationOptions
) -> ScorePart | None:
    """Return the part in these bars of the score, if it has notes there and they get such bars."""
    shown = score.bars[bars.start : bars.stop]
    start, end = score.timeline.seconds_at([shown[0].start, shown[-1].start + shown[-1].length])
    passage = notate_passage(transcription, part, start, end, options)
    new = next((each for each in passage.parts if each.name == part.name), None)
    if not new or [bar.length for bar in passage.bars[: len(bars)]] != [b.length for b in shown]:
        return None
    staves = tuple(replace(staff, measures=staff.measures[: len(bars)]) for staff in new.staves)
    return replace(new, staves=staves, keys=new.keys[: len(bars)])


def _untied(part: ScorePart, bars: range) -> range:
    """Widen the bars until no tie crosses either end, and keep them within the score."""

    def is_tied_to(bar: int) -> bool:
        voices = (voice for staff in part.staves for voice in staff.measures[bar].voices)
        return any(voice.events and voice.events[0].tied_from_last for voice in voices)

    count = len(part.staves[0].measures)
    start, stop = max(bars.start, 0), min(bars.stop, count)
    while start > 0 and is_tied_to(start):
        start -= 1
    while stop < count and is_tied_to(stop):
        stop += 1
    return range(start, stop)


def _spliced(staff: Staff, fresh: Sequence[Measure], bars: range) -> Staff:
    measures = list(staff.measures)
    for index, new in zip(bars, fresh, strict=False):
        measures[index] = replace(measures[index], voices=tuple(_marked_as(measures[index], new)))
    count = max(len(measure.voices) for measure in measures)
    padded = (
        m
        if len(m.voices) == count
        else replace(m, voices=m.voices + (Voice(),) * (count - len(m.voices)))
        for m in measures
    )
    return replace(staff, measures=tuple(padded))


def _marked_as(old: Measure, new: Measure) -> Iterator[Voice]:
    """Dynamics are judged against the whole piece, so the old ones go onto the new notes."""
    waiting = sorted((e.onset, e.dynamic) for v in old.voices for e in v.events if e.dynamic)
    for voice in new.voices:
        events = []
        for event in voice.events:
            is_due = waiting and event.heads and event.onset >= waiting[0][0]
            dynamic = waiting.pop(0)[1] if is_due else None
            events.append(event if event.dynamic == dynamic else replace(event, dynamic=dynamic))
        yield replace(voice, events=tuple(events))
