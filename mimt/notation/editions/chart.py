"""The staff of a chart: a slash for each beat, and the band's own rhythm where it stops."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from mimt.music.instruments import INSTRUMENTS
from mimt.music.transcription import Transcription
from mimt.notation.editions.additions.chords import symbols_in_every_bar
from mimt.notation.editions.edition import PrintedPart, Slashes
from mimt.notation.score import Bar, Event, Head, Measure, Pitch, Score, ScorePart, Staff, Voice
from mimt.notation.spelling import transpose_key

# A stop is a bar of at most so many hits, after which the band is silent for this share of it.
MAX_HITS, SILENT_SHARE = 4, Fraction(1, 2)
_SLASH = (Head(Pitch("B", 0, 4)),)


def chart_part(score: Score, transcription: Transcription) -> PrintedPart:
    singers = {part.name for part in transcription.parts if part.family == "vocals"}
    band = [part for part in score.parts if part.name not in singers] or score.parts
    voices, slashes = zip(*(_bar(band, i, bar) for i, bar in enumerate(score.bars)), strict=True)
    staff = Staff(tuple(Measure((voice,), "treble") for voice in voices))
    part = PrintedPart("chart", "Chart", "Chart", INSTRUMENTS["other"], (staff,), score.keys)
    symbols = symbols_in_every_bar(transcription.chords, score, score.keys)
    part = replace(part, symbols=symbols, slashes=slashes, signatures_once=True)
    tunings = (p.staves[-1].tuning for p in score.parts if p.instrument.family == "guitar")
    capo = next((tuning.capo for tuning in tunings if tuning and tuning.capo), 0)
    if not capo or not symbols:
        return part
    keys = [transpose_key(key, -capo) for key in score.keys]
    shapes = symbols_in_every_bar(transcription.chords, score, keys, -capo)
    return replace(
        part,
        shapes=tuple(shape for shape in shapes if shape.root),
        remark=f"Guitar: capo {capo}, shapes in italics",
    )


def _bar(band: Sequence[ScorePart], index: int, bar: Bar) -> tuple[Voice, Slashes | None]:
    lines = [
        (voice.events, not part.keys)
        for part in band
        for staff in part.staves
        for voice in staff.measures[index].voices
        if not staff.tuning and any(event.heads for event in voice.events)
    ]
    if not lines and not bar.is_pickup:
        return Voice(), None
    beat = bar.meter.beat_length
    hits = {onset for events, _ in lines for onset in _hits(events)}
    # A drum's written length is only the time to its next stroke.
    ends = (
        event.onset + (min(event.duration, beat) if is_drums else event.duration)
        for events, is_drums in lines
        for event in events
        if event.heads
    )
    is_stop = len(hits) <= MAX_HITS and max(ends, default=0) <= (1 - SILENT_SHARE) * bar.length
    is_held = bar.fermata and len(hits) <= MAX_HITS
    if lines and (bar.is_pickup or (hits and is_stop) or is_held):
        events, _ = max(lines, key=lambda line: (len(_hits(line[0])), not line[1]))
        return Voice(
            tuple(_slash(event, is_last=event is events[-1]) for event in events)
        ), "rhythm"
    if bar.is_pickup:
        value = Fraction(1, bar.length.denominator)
        return Voice(tuple(Event(n * value, value) for n in range(bar.length.numerator))), None
    return Voice(tuple(Event(n * beat, beat, _SLASH) for n in range(bar.length // beat))), "beats"


def _hits(events: tuple[Event, ...]) -> list[Fraction]:
    return [event.onset for event in events if event.heads and not event.tied_from_last]


def _slash(event: Event, *, is_last: bool) -> Event:
    return Event(
        event.onset,
        event.value,
        _SLASH if event.heads else (),
        event.tuplet,
        event.beam,
        tied_to_next=event.tied_to_next and not is_last,
        tied_from_last=event.tied_from_last and event.onset > 0,
        signs=tuple(sign for sign in event.signs if sign == "fermata"),
    )
