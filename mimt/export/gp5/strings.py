"""Fit a part to Guitar Pro's tracks, which have two voices and up to seven strings.

Every note there is a fret on a string, so other instruments get strings that nobody sees.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from statistics import median

from mimt.notation.editions.edition import PrintedPart
from mimt.notation.score import Event, Fret, Head, Staff, Voice

MAX_STRINGS, MAX_VOICES, USUAL_FRETS = 7, 2, 24
# Guitar Pro's treble clef is a guitar's, an octave down, and serves down to here.
_LOW_PITCH = 53

# One voice's events in each bar.
Lane = list[tuple[Event, ...]]


@dataclass(frozen=True)
class Strung:
    """One track. Each head has a `fret`, and `strings` are MIDI pitches from the top line down."""

    strings: tuple[int, ...]
    lanes: tuple[Lane, ...]
    capo: int = 0
    is_tab: bool = False
    is_low: bool = False


def strung_tracks(part: PrintedPart) -> Iterator[Strung]:
    if (tuning := part.staves[-1].tuning) and len(tuning.strings) <= MAX_STRINGS:
        strings = tuple(pitch.midi for pitch in reversed(tuning.strings))
        for pair in _in_groups(_lanes(part.staves[-1]), MAX_VOICES):
            yield Strung(strings, pair, tuning.capo, is_tab=True)
        staves = _unfretted(part.staves[0], part.staves[-1])
    else:
        staves = [staff for staff in part.staves if not staff.tuning] or list(part.staves)
    for staff in staves:
        for pair in _in_groups(_lanes(staff), MAX_VOICES):
            together = _strung(pair, part)
            yield from [together] if together else filter(None, (_strung([v], part) for v in pair))


def _unfretted(notes: Staff, tab: Staff) -> list[Staff]:
    """Return a staff of the notes that found no free string, if there are any."""

    def others(event: Event, fretted: Event) -> Event:
        pitches = {head.pitch.midi for head in fretted.heads}
        heads = tuple(head for head in event.heads if head.pitch.midi not in pitches)
        is_tied = event.tied_from_last
        return Event(event.onset, event.value, heads, event.tuplet, tied_from_last=is_tied)

    measures = []
    for measure, below in zip(notes.measures, tab.measures, strict=True):
        pairs = zip(measure.voices, below.voices, strict=True)
        voices = [tuple(map(others, a.events, b.events)) for a, b in pairs]
        kept = (Voice(events if any(e.heads for e in events) else ()) for events in voices)
        measures.append(replace(measure, voices=tuple(kept)))
    staff = Staff(tuple(measures))
    return [staff] if any(staff.events) else []


def sounding_pitch(head: Head, part: PrintedPart) -> int:
    return head.drum.midi if head.drum else head.pitch.midi - part.instrument.transposition


def _lanes(staff: Staff) -> list[Lane]:
    """Return the voices that have notes. A chord of more than seven goes on in a further one."""
    lanes = []
    for voice in range(len(staff.measures[0].voices)):
        bars = [measure.voices[voice].events for measure in staff.measures]
        most = max((len(event.heads) for events in bars for event in events), default=0)
        for first in range(0, most, MAX_STRINGS):
            lanes.append([tuple(_share(event, first) for event in events) for events in bars])
    return lanes or [[() for _ in staff.measures]]


def _share(event: Event, first: int) -> Event:
    heads = event.heads[first : first + MAX_STRINGS]
    return replace(event, heads=heads, graces=() if first else event.graces)


def _in_groups(lanes: Sequence[Lane], size: int) -> list[tuple[Lane, ...]]:
    return [tuple(lanes[first : first + size]) for first in range(0, len(lanes), size)]


def _strung(lanes: Sequence[Lane], part: PrintedPart) -> Strung | None:
    """Return None if the voices sound more than seven notes together."""
    events = [event for lane in lanes for bar in lane for event in bar]
    pitches = [sounding_pitch(h, part) for e in events for h in (*e.heads, *e.graces)] or [0]
    lowest = min(pitches) if part.keys else 0
    top = max(max(pitches) - USUAL_FRETS, lowest) if part.keys else 0
    # Spread over the range, so that frets stay low; all at the bottom, any chord can be placed.
    spread = tuple(max(top - (top - lowest) * step // 4, lowest) for step in range(MAX_STRINGS))
    for strings in (spread, (lowest,) * MAX_STRINGS):
        if placed := _placed(lanes, strings, part):
            return Strung(strings, placed, is_low=bool(part.keys) and median(pitches) < _LOW_PITCH)
    return None


def _placed(lanes: Sequence[Lane], strings: Sequence[int], part: PrintedPart) -> tuple[Lane, ...]:
    placed: tuple[Lane, ...] = tuple([] for _ in lanes)
    held: list[dict[int, int]] = [{} for _ in lanes]  # each voice's last pitches, and their strings
    for bar in zip(*lanes, strict=True):
        free_from = [Fraction(0)] * len(strings)
        fretted: list[list[Event]] = [[] for _ in lanes]
        in_order = sorted(
            ((voice, event) for voice, events in enumerate(bar) for event in events),
            key=lambda item: (item[1].onset, not item[1].tied_from_last),
        )
        for voice, event in in_order:
            heads, before, held[voice] = [], held[voice], {}
            for head in sorted(event.heads, key=lambda head: -sounding_pitch(head, part)):
                pitch = sounding_pitch(head, part)
                free = (
                    s
                    for s, low in enumerate(strings)
                    if low <= pitch and free_from[s] <= event.onset
                )
                string = before.get(pitch) if event.tied_from_last else None
                if string is None and (string := next(free, None)) is None:
                    return ()
                held[voice][pitch], free_from[string] = string, event.onset + event.duration
                heads.append(replace(head, fret=Fret(string + 1, pitch - strings[string])))
            fretted[voice].append(replace(event, heads=tuple(heads)))
        for lane, events in zip(placed, fretted, strict=True):
            lane.append(tuple(events))
    return placed
