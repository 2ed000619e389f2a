"""What makes a transcription valid, beyond the types of its fields."""

from bisect import bisect_left
from collections.abc import Iterable
from dataclasses import replace
from typing import TypeVar

from mimt.errors import MimtError, blaming
from mimt.music.instruments import find_instrument
from mimt.music.signatures import Key, Meter
from mimt.music.transcription import (
    Chord,
    Direction,
    KeyChange,
    MeterChange,
    Note,
    Part,
    Section,
    TempoChange,
    Transcription,
    Word,
)
from mimt.storage.limits import MAX_BEATS, MAX_NOTES, MAX_PARTS, MAX_SECONDS

Change = TypeVar("Change", TempoChange, MeterChange, KeyChange)
Span = TypeVar("Span", Direction, Section, Word)

# Wide enough for a slow bar counted in one and for fast sixteenths counted singly.
TEMPO_RANGE = (5, 2000)
# Slower or faster than this, nobody counts the beat, so no beats are looked for.
COUNTED_TEMPO_RANGE = (20, 400)
# A semitone and more around every historical pitch, from French baroque to choir organs.
TUNING_RANGE = (380, 500)
# --start can pick six hours out of a far longer recording.
_LATEST_SECONDS = 10 * MAX_SECONDS
# A grid may begin with the start of a bar that lies before the first sample.
_EARLIEST_BEAT_SECONDS = -60
# Listeners take two times this close for the same beat.
_SAME_BEAT_SECONDS = 0.07
# Past what a tremolo arm, an instrument's neck and a tied drone can do.
_MAX_BEND, _MAX_STRINGS, _MAX_CAPO, _MAX_WRITTEN_BEATS = 24, 12, 12, 1000


def checked(transcription: Transcription) -> Transcription:
    """Return the transcription in order and in standard spelling, or say what is wrong with it."""
    _check_size(transcription)
    if transcription.tempo is not None:
        check_range("tempo", transcription.tempo, *TEMPO_RANGE)
    check_range("tuning", transcription.tuning, *TUNING_RANGE)
    for index, change in enumerate(transcription.tempo_changes):
        check_range(f"tempo_changes[{index}].tempo", change.tempo, *TEMPO_RANGE)
    for index, chord in enumerate(transcription.chords):
        _check_chord(f"chords[{index}]", chord)
    beats = _times("beats", transcription.beats)
    downbeats = {_beat_at(time, beats) for time in _times("downbeats", transcription.downbeats)}
    meters = (replace(c, meter=str(Meter.parse(c.meter))) for c in transcription.meter_changes)
    keys = (replace(c, key=str(Key.parse(c.key))) for c in transcription.key_changes)
    return replace(
        transcription,
        parts=_parts(transcription.parts),
        title=printable(transcription.title),
        meter=str(Meter.parse(transcription.meter)) if transcription.meter else None,
        key=str(Key.parse(transcription.key)) if transcription.key else None,
        beats=beats,
        downbeats=tuple(sorted(downbeats)),
        tempo_changes=_changes("tempo_changes", transcription.tempo_changes),
        meter_changes=_changes("meter_changes", meters),
        key_changes=_changes("key_changes", keys),
        chords=tuple(sorted(transcription.chords, key=lambda chord: chord.onset)),
        sections=_sections(transcription.sections),
        lyrics=_lyrics(transcription.lyrics),
        directions=_spans("directions", transcription.directions),
        separator=printable(transcription.separator or "") or None,
        warnings=tuple(map(printable, transcription.warnings)),
    )


def check_range(name: str, value: float, lowest: float, highest: float) -> None:
    if not lowest <= value <= highest:
        raise MimtError(f"{name} must be from {lowest} to {highest}, not {value}")


def printable(text: str) -> str:
    """Return the text on one line, without the bytes that a file name had in another encoding."""
    text = text.encode(errors="replace").decode()
    return "".join(" " if c < " " or c in "\x7f\x85\u2028\u2029" else c for c in text).strip()


def _check_size(transcription: Transcription) -> None:
    for what, count, limit in (
        ("parts", len(transcription.parts), MAX_PARTS),
        ("notes", sum(len(part.notes) for part in transcription.parts), MAX_NOTES),
        ("beats", len(transcription.beats), MAX_BEATS),
        ("words", len(transcription.lyrics), MAX_NOTES),
    ):
        if count > limit:
            raise MimtError(f"it has more than the limit of {limit:,} {what}")
    times = [t for p in transcription.parts for n in p.notes for t in (n.onset, n.offset)]
    times += transcription.beats
    if times and max(times) - min(times) > MAX_SECONDS - _EARLIEST_BEAT_SECONDS:
        rule = f"they must be seconds, and span at most {MAX_SECONDS}"
        raise MimtError(f"its times reach {max(times):g} s; {rule}")


def _parts(parts: tuple[Part, ...]) -> tuple[Part, ...]:
    # Names become file names, and many file systems ignore case.
    names = [printable(part.name).casefold() for part in parts]
    for index, part in enumerate(parts):
        if not names[index]:
            raise MimtError(f"parts[{index}].name is empty")
        if names[index] in names[:index]:
            raise MimtError(f"two parts are named {part.name!r}; rename one")
    return tuple(_part(f"parts[{index}]", part) for index, part in enumerate(parts))


def _part(place: str, part: Part) -> Part:
    for index, note in enumerate(part.notes):
        _check_note(f"{place}.notes[{index}]", note)
    check_range(f"{place}.capo", part.capo or 0, 0, _MAX_CAPO)
    with blaming(f"{place}.instrument"):
        instrument = find_instrument(part.instrument).name if part.instrument else None
    return replace(
        part,
        name=printable(part.name),
        notes=tuple(sorted(part.notes, key=lambda note: note.onset)),
        directions=_spans(f"{place}.directions", part.directions),
        instrument=instrument,
        tuning=printable(part.tuning or "") or None,
    )


def _check_note(place: str, note: Note) -> None:
    _check_span(place, note.onset, note.offset, earliest=0)
    check_range(f"{place}.pitch", note.pitch, 0, 127)
    check_range(f"{place}.velocity", note.velocity, 1, 127)
    check_range(f"{place}.confidence", note.confidence, 0, 1)
    if note.bend:
        check_range(f"{place}.bend", note.bend, -_MAX_BEND, _MAX_BEND)
    if note.written_onset is not None:
        _check_time(f"{place}.written_onset", note.written_onset)
    if note.written_beats is not None and not 0 < note.written_beats <= _MAX_WRITTEN_BEATS:
        rule = f"above 0 and at most {_MAX_WRITTEN_BEATS}"
        raise MimtError(f"{place}.written_beats must be {rule}, not {note.written_beats}")
    if note.string is not None:
        check_range(f"{place}.string", note.string, 1, _MAX_STRINGS)


def _sections(sections: tuple[Section, ...]) -> tuple[Section, ...]:
    for index, section in enumerate(sections):
        if not printable(section.label):
            raise MimtError(f"sections[{index}].label is empty")
    return tuple(
        replace(section, label=printable(section.label), name=printable(section.name or "") or None)
        for section in _spans("sections", sections)
    )


def _lyrics(words: tuple[Word, ...]) -> tuple[Word, ...]:
    """A word whose text was wiped is a word taken out."""
    for index, word in enumerate(words):
        check_range(f"lyrics[{index}].line", word.line, 0, MAX_NOTES)
        for position, syllable in enumerate(word.syllables):
            _check_time(f"lyrics[{index}].syllables[{position}].onset", syllable.onset)
    return tuple(_word(word) for word in _spans("lyrics", words) if printable(word.text))


def _word(word: Word) -> Word:
    """Where the user has corrected a word's text, its old syllables must not be printed."""
    text = printable(word.text)
    syllables = tuple(replace(each, text=printable(each.text)) for each in word.syllables)
    is_current = _letters("".join(syllable.text for syllable in syllables)) == _letters(text)
    return replace(word, text=text, syllables=syllables if is_current else ())


def _letters(text: str) -> str:
    return "".join(filter(str.isalnum, text))


def _spans(name: str, spans: tuple[Span, ...]) -> tuple[Span, ...]:
    for index, span in enumerate(spans):
        _check_time(f"{name}[{index}].onset", span.onset)
        check_range(f"{name}[{index}].offset", span.offset, span.onset, _LATEST_SECONDS)
    return tuple(sorted(spans, key=lambda span: span.onset))


def _check_time(place: str, time: float) -> None:
    check_range(place, time, _EARLIEST_BEAT_SECONDS, _LATEST_SECONDS)


def _check_span(place: str, onset: float, offset: float, *, earliest: float) -> None:
    check_range(f"{place}.onset", onset, earliest, _LATEST_SECONDS)
    if not offset > onset:
        raise MimtError(f"{place}.offset ({offset}) must be later than its onset ({onset})")


def _check_chord(place: str, chord: Chord) -> None:
    _check_span(place, chord.onset, chord.offset, earliest=_EARLIEST_BEAT_SECONDS)
    check_range(f"{place}.root", chord.root, 0, 11)
    check_range(f"{place}.bass", chord.bass or 0, 0, 11)


def _times(name: str, times: tuple[float, ...]) -> tuple[float, ...]:
    for index, time in enumerate(times):
        _check_time(f"{name}[{index}]", time)
    return tuple(sorted(set(times)))


def _beat_at(downbeat: float, beats: tuple[float, ...]) -> float:
    after = bisect_left(beats, downbeat)
    neighbours = beats[max(after - 1, 0) : after + 1]
    nearest = min(neighbours, key=lambda beat: abs(beat - downbeat), default=None)
    if nearest is None or abs(nearest - downbeat) > _SAME_BEAT_SECONDS:
        raise MimtError(f"the downbeat at {downbeat} s is not a beat; add it to beats, or move it")
    return nearest


def _changes(name: str, changes: Iterable[Change]) -> tuple[Change, ...]:
    listed = list(changes)
    for index, change in enumerate(listed):
        _check_time(f"{name}[{index}].time", change.time)
    return tuple(sorted(listed, key=lambda change: change.time))
