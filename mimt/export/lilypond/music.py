"""The music of one voice in LilyPond's language, a bar to a line."""

from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache

import abjad

from mimt.export.lilypond.drums import drum_name
from mimt.music.transcription import ChordQuality
from mimt.notation.score import Bar, Event, Head, PitchName, ScorePart, Staff, TempoMark, Voice

_STEMS = {"up": r"\voiceOne", "down": r"\voiceTwo", None: r"\oneVoice"}
_BAR_LINES = {"double": r'\bar "||"', "final": r'\bar "|."'}
_CHORD_MODIFIERS: dict[ChordQuality, str] = {
    "maj": "", "min": ":m", "dim": ":dim", "aug": ":aug", "sus2": ":sus2", "sus4": ":sus4",
    "5": ":1.5", "7": ":7", "maj7": ":maj7", "min7": ":m7", "hdim7": ":m7.5-", "dim7": ":dim7",
}  # fmt: skip


def voice_music(part: ScorePart, staff: Staff, number: int, bars: tuple[Bar, ...]) -> list[str]:
    """Return a voice's lines. The first voice of a staff carries its signatures and clefs."""
    rests = {run.start: len(run) for run in part.long_rests}
    repeats = {run.start - 1: len(run) + 1 for run in part.repeats}
    lines, stems, index = [], None, 0
    while index < len(bars):
        measure, bar = staff.measures[index], bars[index]
        voice, count = measure.voices[number], rests.get(index) or repeats.get(index, 1)
        words = list(_signs(part, staff, bars, index)) if number == 0 else []
        if voice.events and voice.stems != stems:
            stems = voice.stems
            words.append(_STEMS[stems])
        elif measure.is_empty and stems and number == 0:
            stems = None
            words.append(_STEMS[stems])
        notes = _notes(voice, is_first=index == 0, is_last=index == len(bars) - 1)
        if index in repeats:
            words.append(rf"\repeat percent {count} {{ {notes or _skip(bar.length)} }}")
        elif notes:
            words.append(notes)
        elif number == 0 and measure.is_empty and not staff.tuning:
            words.append(_bar_rest(bar, count))
        else:
            words.append(_skip(bar.length * count))
        index += count
        if number == 0 and (line := _BAR_LINES.get(bars[index - 1].closing_line)):
            words.append(line)
        lines.append(f"{' '.join(words)} | % {bar.number}")
    return lines


def _signs(part: ScorePart, staff: Staff, bars: tuple[Bar, ...], index: int) -> Iterator[str]:
    bar, measure = bars[index], staff.measures[index]
    last = staff.measures[index - 1] if index else None
    if index == 0 or bar.meter != bars[index - 1].meter:
        yield rf"\time {bar.meter}"
    if bar.is_pickup:
        yield rf"\partial {_length(bar.length)}"
    if bar.tempo:
        yield _tempo(bar.tempo)
    if staff.tuning or not part.keys:
        return
    if last is None or measure.clef != last.clef:
        yield rf'\clef "{measure.clef}"'
    key = part.keys[index]
    if index == 0 or key.fifths != part.keys[index - 1].fifths:
        tonic = PitchName.on_line_of_fifths(key.fifths + 3 * (key.mode == "minor"))
        yield rf"\key {note_name(tonic.step, tonic.alter)} \{key.mode}"
    if measure.ottava != (last.ottava if last else 0):
        yield rf"\ottava #{measure.ottava}"


def _tempo(mark: TempoMark) -> str:
    words = f'"{mark.words}" ' if mark.words else ""
    return rf"\tempo {words}{_length(mark.beat)} = {mark.per_minute}"


def _bar_rest(bar: Bar, count: int) -> str:
    return f"R{_length(bar.length)}" + (f"*{count}" if count > 1 else "")


def _skip(length: Fraction) -> str:
    return f"s{_length(length)}"


@lru_cache(maxsize=256)
def _length(length: Fraction) -> str:
    if length.numerator in (1, 3) and length < 2 and length.denominator % 3:
        return str(abjad.Duration(length).lilypond_duration_string)
    return f"1*{length}"


def _notes(voice: Voice, *, is_first: bool, is_last: bool) -> str:
    """In a volume's first and last bars, a tie may lead to a note that is in another volume."""
    end = len(voice.events) - 1
    return " ".join(
        _event(event, is_first and place == 0, is_last and place == end)
        for place, event in enumerate(voice.events)
    )


def _event(event: Event, is_first: bool, is_last: bool) -> str:
    words = [_leaf(event)]
    words += [rf"\{head.fret.string}" for head in event.heads if head.fret]
    words += ["-."] * event.staccato + [r"\repeatTie"] * (event.tied_from_last and is_first)
    words += [r"\laissezVibrer" if is_last else "~"] * event.tied_to_next
    words += [f"\\{event.dynamic}"] if event.dynamic else []
    words += {"start": "[", "stop": "]"}.get(event.beam or "", "")
    text = "".join(words)
    if event.triplet == "start":
        return rf"\tuplet 3/2 {{ {text}"
    return f"{text} }}" if event.triplet == "stop" else text


def _leaf(event: Event) -> str:
    heads = " ".join(map(_head, event.heads)) or ("s" if event.hidden else "r")
    is_chord = len(event.heads) > 1 or any(head.small for head in event.heads)
    return (f"<{heads}>" if is_chord else heads) + _length(event.value)


# Formatting a whole tree of abjad's leaves takes seconds; each distinct head is formatted once.
@lru_cache(maxsize=4096)
def _head(head: Head) -> str:
    if head.drum:
        return drum_name(head.drum)
    name = note_name(head.pitch.step, head.pitch.alter)
    written = abjad.NoteHead(
        abjad.NamedPitch(name, octave=head.pitch.octave), is_forced=head.accidental
    )
    if head.small:
        abjad.tweak(written, r"\tweak font-size #-3")
    return " ".join(abjad.lilypond(written).split())


def note_name(step: str, alter: int) -> str:
    return step.lower() + "s" * alter + "f" * -alter


def chord_music(part: ScorePart, bars: tuple[Bar, ...]) -> list[str]:
    """Return a line for each chord symbol, lasting up to the next."""
    starts = [bars[symbol.bar].start + symbol.onset for symbol in part.chords]
    ends = [*starts[1:], bars[-1].start + bars[-1].length]
    lines = [_skip(starts[0] - bars[0].start)] if starts[0] > bars[0].start else []
    for symbol, start, end in zip(part.chords, starts, ends, strict=True):
        bass = f"/{note_name(symbol.bass.step, symbol.bass.alter)}" if symbol.bass else ""
        root = note_name(symbol.root.step, symbol.root.alter)
        lines.append(f"{root}{_length(end - start)}{_CHORD_MODIFIERS[symbol.quality]}{bass}")
    return lines
