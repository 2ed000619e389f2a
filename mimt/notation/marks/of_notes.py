"""Write the marks that notes carry: signs, bends, slurs and the links between frets."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate

from mimt.music.transcription import Mark
from mimt.notation.marks.rows import events_of, with_events
from mimt.notation.score import Event, Head, Link, Sign, Voice

ONCE: tuple[Sign, ...] = ("accent", "trill", "rolled")
THROUGHOUT: tuple[Sign, ...] = ("roll", "vibrato")
ONLY_FRETTED: tuple[Sign, ...] = ("palm-mute", "let-ring")
LEGATO: frozenset[Mark] = frozenset(("slur", "hammer-on", "pull-off"))


def with_note_marks(row: Sequence[Voice], *, is_fretted: bool) -> list[Voice]:
    """Return one voice's bars with the marks of the notes that its heads write."""
    events = events_of(row)
    starts = accumulate((len(voice.events) for voice in row), initial=0)
    after_silence = {0} | {at for at, voice in zip(starts, row, strict=False) if not voice.events}
    for index, event in enumerate(events):
        if not any(head.note and (head.note.marks or head.note.bend) for head in event.heads):
            continue
        events[index] = event = _signed(event, is_fretted)
        if index not in after_silence and not event.tied_from_last and events[index - 1].heads:
            events[index - 1], events[index] = _joined(events[index - 1], event, is_fretted)
    return with_events(row, _slurred_over_ties(events))


def _marks(head: Head) -> tuple[Mark, ...]:
    return head.note.marks if head.note else ()


def _signed(event: Event, is_fretted: bool) -> Event:
    marks = {mark for head in event.heads if not head.small for mark in _marks(head)}
    marks -= {"rolled"} if len(event.heads) < 2 else set()
    is_struck = not event.tied_from_last
    allowed = ONCE * is_struck + THROUGHOUT + ONLY_FRETTED * is_fretted
    heads = tuple(
        replace(
            head,
            ghost="ghost" in _marks(head),
            bend=max(0, round(head.note.bend)) if head.note and is_struck else 0,
        )
        for head in event.heads
    )
    flams = tuple(head for head in event.heads if head.drum and "flam" in _marks(head))
    signs = tuple(sign for sign in allowed if sign in marks)
    return replace(
        event,
        heads=heads,
        signs=signs,
        graces=event.graces or flams[:1] * is_struck,
        # A muted string is short as it is.
        staccato=event.staccato and "palm-mute" not in signs,
    )


def _joined(last: Event, this: Event, is_fretted: bool) -> tuple[Event, Event]:
    """Join each head that says how it is reached to the head that it is reached from."""
    before, after = list(last.heads), list(this.heads)
    is_slurred = False
    for index, head in enumerate(after):
        marks = () if head.small else _marks(head)
        is_slurred |= "slur" in marks if is_fretted else not LEGATO.isdisjoint(marks)
        source = _source(head, last, this, is_fretted)
        if source is not None and (link := _link(before[source], head, is_fretted)):
            before[source] = replace(before[source], leads_on=link)
            after[index] = replace(head, reached_by=link)
    last = replace(last, heads=tuple(before), slurred_to_next=is_slurred)
    return replace(last, staccato=last.staccato and not is_slurred), replace(
        this, heads=tuple(after)
    )


def _source(head: Head, last: Event, this: Event, is_fretted: bool) -> int | None:
    if not is_fretted:
        return 0 if len(last.heads) == len(this.heads) == 1 else None
    strings = [each.fret and each.fret.string for each in last.heads]
    return strings.index(head.fret.string) if head.fret and head.fret.string in strings else None


def _link(source: Head, head: Head, is_fretted: bool) -> Link | None:
    marks, rise = _marks(head), head.pitch.midi - source.pitch.midi
    if not rise or head.drum:
        return None
    if "slide" in marks:
        return "slide"
    if is_fretted and ("hammer-on" in marks or "pull-off" in marks):
        return "hammer-on" if rise > 0 else "pull-off"
    return None


def _slurred_over_ties(events: list[Event]) -> list[Event]:
    """A slur covers the whole of a tied note, at its start and at its end."""
    for index in reversed(range(len(events) - 1)):
        if events[index].tied_to_next and events[index + 1].slurred_to_next:
            events[index] = replace(events[index], slurred_to_next=True)
    for index in range(1, len(events)):
        if events[index].tied_to_next and events[index - 1].slurred_to_next:
            events[index] = replace(events[index], slurred_to_next=True)
    return events
