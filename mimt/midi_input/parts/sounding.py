"""From keystrokes to the notes that sound, with the marks that the controllers give them."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from mimt.midi_input.clock import Clock
from mimt.midi_input.events import Controller, MidiFile
from mimt.midi_input.parts.channels import Channel
from mimt.midi_input.parts.controllers import damped_at, hairpins, pedal_marks, pedal_moves
from mimt.midi_input.parts.keystrokes import Keystroke
from mimt.midi_input.parts.programs import MUTED_GUITAR
from mimt.midi_input.parts.wheel import slides_by, with_wheel
from mimt.midi_input.tags import NoteTag, read_tags
from mimt.music.transcription import Direction, Family, Mark, Note

# Drum machines send notes of no length, but a note must end after it starts.
_SHORTEST_SECONDS = 0.01
# A synthesiser's vibrato is plain from this depth, on a note that lasts for two cycles.
_MODULATION_DEPTH, _VIBRATO_SECONDS = 40, 0.35
_JOINED_SECONDS = 0.06
_SWITCHED_ON = 64
_WIDEST_TAGGED_BEND = 12


def untagged(file: MidiFile, strokes: list[Keystroke]) -> list[Keystroke]:
    """Undo the playing-out of the marks in a file that mimt wrote."""
    at = {(stroke.track, stroke.start, stroke.key): stroke for stroke in strokes}
    added = set()
    for event, tag in read_tags(file, NoteTag):
        stroke = at.get((event.track, event.tick, tag.key))
        is_sound = 0 < tag.velocity < 128 and 0 <= tag.bend <= _WIDEST_TAGGED_BEND
        if stroke and is_sound and 0 < tag.ticks <= file.events[-1].tick - event.tick:
            stroke.end, stroke.velocity, stroke.tag = event.tick + tag.ticks, tag.velocity, tag
            added |= {(event.track, event.tick + delay, key) for delay, key in tag.added}
    return [s for s in strokes if s.tag or (s.track, s.start, s.key) not in added]


def sounding(
    strokes: Sequence[Keystroke],
    family: Family,
    channels: dict[int, Channel],
    clock: Clock,
    *,
    is_tagged: bool,
) -> tuple[list[Note], list[Direction]]:
    """Return one player's notes and directions. Where they are tagged, the tags have them all."""
    by_channel = defaultdict(list)
    for stroke in strokes:
        by_channel[stroke.channel].append(stroke)
    notes, directions = [], list[Direction]()
    for number, own in by_channel.items():
        channel, last_tick = channels[number], max(stroke.end for stroke in own)
        sustain, sostenuto = (
            [] if family == "drums" else pedal_moves(channel.controllers[pedal], last_tick)
            for pedal in (Controller.SUSTAIN, Controller.SOSTENUTO)
        )
        ends = [damped_at(stroke, sustain, sostenuto) for stroke in own]
        struck = _struck(own, ends, clock)
        if family != "drums":
            marks = _switched_marks(own, ends, struck, family, channel)
            marks = [[] for _ in own] if is_tagged else marks
            struck = _played(own, struck, marks, family, channel, clock)
        notes += struck
        directions += pedal_marks(sustain, clock) if family in ("piano", "mallet") else []
        directions += [] if is_tagged else hairpins(channel, clock)
    return notes, directions


def _struck(strokes: Sequence[Keystroke], ends: Sequence[int], clock: Clock) -> list[Note]:
    notes = []
    onsets = clock.seconds([stroke.start for stroke in strokes])
    for stroke, onset, offset in zip(strokes, onsets, clock.seconds(ends), strict=True):
        note = Note(onset, max(offset, onset + _SHORTEST_SECONDS), stroke.key, stroke.velocity)
        tag = stroke.tag
        notes.append(replace(note, marks=tag.marks, bend=tag.bend) if tag else note)
    return notes


def _played(
    strokes: Sequence[Keystroke],
    struck: Sequence[Note],
    marks: Sequence[list[Mark]],
    family: Family,
    channel: Channel,
    clock: Clock,
) -> list[Note]:
    has_frets = family in ("guitar", "bass")
    lifts = clock.seconds([stroke.end for stroke in strokes])
    notes: list[Note] = []
    slides: list[tuple[float, int, int]] = []  # when, to which pitch, and from which of the notes
    for stroke, note, lifted, own in zip(strokes, struck, lifts, marks, strict=True):
        if shift := int(channel.transposition.at(stroke.start)):
            note = replace(note, pitch=note.pitch + shift)
        ticks, semitones = channel.wheel.during(stroke.start, stroke.end)
        heard = [note]
        if any(semitones) and not stroke.tag:
            times = clock.seconds(ticks)
            heard = with_wheel(note, times, semitones, lifted, has_frets=has_frets)
            if len(heard) == 1 and (step := slides_by(times, semitones, lifted)):
                slides.append((lifted, heard[0].pitch + step, len(notes)))
        notes += [_marked(heard[0], *own), *heard[1:]] if own else heard
    _join_slides(notes, slides)
    return [n if 0 <= n.pitch <= 127 else replace(n, pitch=_in_range(n.pitch)) for n in notes]


def _switched_marks(
    strokes: Sequence[Keystroke],
    ends: Sequence[int],
    notes: Sequence[Note],
    family: Family,
    channel: Channel,
) -> list[list[Mark]]:
    """Return each note's marks. What is switched on for a whole part is its sound, not a mark."""
    modulation, legato = (
        channel.controllers[n] for n in (Controller.MODULATION, Controller.LEGATO)
    )
    is_moved = len(modulation.ticks) > 1 and family not in ("piano", "organ", "mallet")
    muted = [channel.program(stroke.track, stroke.start) == MUTED_GUITAR for stroke in strokes]
    joined = [legato.at(stroke.start) >= _SWITCHED_ON for stroke in strokes]
    is_ever_open, is_ever_detached = not all(muted), not all(joined)
    all_marks = []
    for index, (stroke, note) in enumerate(zip(strokes, notes, strict=True)):
        marks: list[Mark] = []
        rise = stroke.key - strokes[max(index - 1, 0)].key
        if rise and joined[index] and is_ever_detached:
            fretted: Mark = "hammer-on" if rise > 0 else "pull-off"
            marks.append(fretted if family in ("guitar", "bass") else "slur")
        if is_moved and note.offset - note.onset >= _VIBRATO_SECONDS:
            # The start may still have the last note's.
            depths = modulation.during((stroke.start + stroke.end) // 2, stroke.end)[1]
            if max(depths) >= _MODULATION_DEPTH:
                marks.append("vibrato")
        if family == "guitar" and muted[index] and is_ever_open:
            marks.append("palm-mute")
        if family == "guitar" and ends[index] > stroke.end:
            marks.append("let-ring")
        all_marks.append(marks)
    return all_marks


def _join_slides(notes: list[Note], slides: Sequence[tuple[float, int, int]]) -> None:
    """A glide that ends where the next note is struck is a slide to that note, not a bend."""
    for lifted, pitch, source in slides:
        for index in range(source + 1, len(notes)):
            if notes[index].onset > lifted + _JOINED_SECONDS:
                break
            if notes[index].pitch == pitch and notes[index].onset >= lifted - _JOINED_SECONDS:
                notes[source] = replace(notes[source], bend=0.0)
                notes[index] = _marked(notes[index], "slide")


def _marked(note: Note, *marks: Mark) -> Note:
    return replace(note, marks=tuple(dict.fromkeys((*note.marks, *marks))))


def _in_range(pitch: int) -> int:
    return pitch % 12 if pitch < 0 else 116 + (pitch - 116) % 12
