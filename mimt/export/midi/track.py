"""One part's track: its notes with their marks played out, and tags that say what they were."""

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import accumulate
from statistics import median

import numpy as np

from mimt.export.midi.channels import Route
from mimt.export.midi.conductor import TempoMap, direction_tags
from mimt.export.midi.messages import Message, control, meta, setting, stroke, wheel
from mimt.export.midi.ornaments import strokes_of, wheel_curve
from mimt.export.text import printable
from mimt.midi_input.events import PORT, PRIVATE, PROGRAM, TRACK_NAME, Controller
from mimt.midi_input.tags import NoteTag, PartTag, tag_bytes
from mimt.music.signatures import Key
from mimt.music.transcription import Direction, Note, Part

_USUAL_BEND_RANGE, _WIDEST_SLIDE = 2, 12
_JOINED_SECONDS, _CHORD_SECONDS = 0.15, 0.05
# A hairpin moves the expression between these, by 6 dB, unless the velocities already make it.
_SOFT, _LOUD, _HAIRPIN_STEPS, _PLAIN_VELOCITY_CHANGE = 90, 127, 16, 8
# The controller that a mark switches, with its values under the mark and without it.
_SWITCHES = {
    "palm-mute": (Controller.BRIGHTNESS, 24, 64),
    **dict.fromkeys(("hammer-on", "pull-off", "slur"), (Controller.LEGATO, 127, 0)),
}


def part_track(
    part: Part, program: int, route: Route, keys: Sequence[Key], clock: TempoMap
) -> list[Message]:
    """`keys` has the key at each note."""
    curves = [] if part.family == "drums" else _curves(part.notes)
    channels = _channels(part.notes, curves, route)
    used = sorted({route.channel, *(channel for channel in channels if channel is not None)})
    bend_range = math.ceil(max([_USUAL_BEND_RANGE, *(abs(s) for c in curves for _, s in c)]))
    messages = [
        meta(0, TRACK_NAME, printable(part.name).encode()),
        meta(0, PORT, bytes([route.port])),
        meta(0, PRIVATE, tag_bytes(PartTag(part.name, part.family))),
        *direction_tags([each for each in part.directions if each.kind != "pedal"], clock),
    ]
    for channel in used:
        messages.append(setting(0, PROGRAM | channel, program))
        messages += _bend_range(channel, bend_range) if any(curves) else []
        messages += (m for each in part.directions for m in _direction(each, part, channel, clock))
    for note, curve, bent_on in zip(part.notes, curves, channels, strict=False):
        if curve and bent_on is not None:
            messages += (wheel(clock.tick(t), bent_on, s / bend_range) for t, s in curve)
            messages.append(wheel(clock.tick(note.offset), bent_on, 0))
    on = [route.channel if channel is None else channel for channel in channels]
    bent = {index for index, curve in enumerate(curves) if curve}
    messages += _switches(part.notes, on, clock)
    return [*messages, *_strokes(part.notes, on, keys, bent, clock)]


def _curves(notes: Sequence[Note]) -> list[list[tuple[float, float]]]:
    slides: dict[int, int] = {}
    for index, note in enumerate(notes):
        if "slide" in note.marks:
            before = range(max(index - 12, 0), index)
            near = [i for i in before if abs(notes[i].offset - note.onset) < _JOINED_SECONDS]
            steps = {i: note.pitch - notes[i].pitch for i in near if notes[i].onset < note.onset}
            source = min(steps, key=lambda i: (i in slides, abs(steps[i])), default=None)
            if source is not None and abs(steps[source]) <= _WIDEST_SLIDE:
                slides[source] = steps[source]
    return [wheel_curve(note, slides.get(index, 0)) for index, note in enumerate(notes)]


def _channels(
    notes: Sequence[Note], curves: Sequence[Sequence[tuple[float, float]]], route: Route
) -> list[int | None]:
    """Return the channel on which each note's wheel may move, as it moves all that sound there."""
    onsets = [note.onset for note in notes]
    rung_until = [0.0, *accumulate((note.offset for note in notes), max)]
    channels: list[int | None] = [None] * len(notes)
    spare_until = 0.0
    for index, curve in enumerate(curves):
        if not curve:
            continue
        note = notes[index]
        if rung_until[index] <= curve[0][0] and bisect_left(onsets, note.offset) == index + 1:
            channels[index] = route.channel
        elif note.onset >= spare_until:
            channels[index], spare_until = route.spare, note.offset
        elif curves[index - 1] and note.onset - onsets[index - 1] < _CHORD_SECONDS:
            # The notes of a double stop or a power chord move together.
            is_alike = abs(curves[index - 1][-1][1] - curve[-1][1]) < 1
            channels[index] = channels[index - 1] if is_alike else None
    return channels


def _bend_range(channel: int, semitones: int) -> list[Message]:
    high, low = Controller.PARAMETER_MSB, Controller.PARAMETER_LSB
    steps = [(high, 0), (low, 0), (Controller.DATA, semitones), (high, 127), (low, 127)]
    return [control(0, channel, number, value) for number, value in steps]


def _direction(direction: Direction, part: Part, channel: int, clock: TempoMap) -> list[Message]:
    start, end = clock.tick(direction.onset), clock.tick(direction.offset)
    if direction.kind == "pedal":
        return [control(t, channel, Controller.SUSTAIN, v) for t, v in ((start, 127), (end, 0))]
    under = [n.velocity for n in part.notes if direction.onset <= n.onset <= direction.offset]
    if direction.kind not in ("crescendo", "diminuendo") or (
        under and abs(under[-1] - under[0]) >= _PLAIN_VELOCITY_CHANGE
    ):
        return []
    ticks = np.linspace(start, end, _HAIRPIN_STEPS, endpoint=False).astype(int).tolist()
    levels = np.linspace(_SOFT, _LOUD, _HAIRPIN_STEPS).astype(int).tolist()
    moves = zip(ticks, levels if direction.kind == "crescendo" else levels[::-1], strict=True)
    return [control(t, channel, Controller.EXPRESSION, v) for t, v in [*moves, (end, _LOUD)]]


def _switches(notes: Sequence[Note], channels: Sequence[int], clock: TempoMap) -> Iterator[Message]:
    values: dict[tuple[int, int], int] = {}
    for note, channel in zip(notes, channels, strict=True):
        marked = {_SWITCHES[mark] for mark in note.marks if mark in _SWITCHES}
        for switch in dict.fromkeys(_SWITCHES.values()):
            number, on, off = switch
            if (value := on if switch in marked else off) != values.get((channel, number), off):
                values[channel, number] = value
                yield control(clock.tick(note.onset), channel, number, value)


def _strokes(
    notes: Sequence[Note],
    channels: Sequence[int],
    keys: Sequence[Key],
    bent: set[int],
    clock: TempoMap,
) -> Iterator[Message]:
    """A note ends where its pitch is struck again; of two at once, the longer stays."""
    usual = median(note.velocity for note in notes)
    longest_last = sorted(range(len(notes)), key=lambda index: notes[index].offset)
    own = {(clock.tick(notes[i].onset), notes[i].pitch): i for i in longest_last}
    struck: dict[tuple[int, int], tuple[int, int, int]] = {}  # to the end, channel and velocity
    for (start, pitch), index in own.items():
        note, added = notes[index], []
        for place, played in enumerate(strokes_of(note, keys[index], usual)):
            at = (clock.tick(played.onset), played.pitch)
            if place == 0 or not (at in own or at in struck):
                struck[at] = (clock.tick(played.offset), channels[index], played.velocity)
                added += [(at[0] - start, at[1])] * (place > 0)
        if note.marks or note.bend or index in bent:
            end = max(clock.tick(note.offset), start + 1)
            tag = NoteTag(pitch, end - start, note.velocity, note.marks, note.bend, tuple(added))
            yield meta(start, PRIVATE, tag_bytes(tag), until=end)
    next_start: dict[int, int] = {}
    for (start, pitch), (end, channel, velocity) in sorted(struck.items(), reverse=True):
        end = max(end, start + 1)
        yield from stroke(start, min(end, next_start.get(pitch, end)), channel, pitch, velocity)
        next_start[pitch] = start
