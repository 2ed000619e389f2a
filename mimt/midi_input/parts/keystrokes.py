"""Pair each note-on with its end."""

from bisect import bisect_right
from collections import Counter, defaultdict
from dataclasses import dataclass

from mimt.midi_input.events import CONTROL, NOTE_OFF, NOTE_ON, Controller, MidiFile
from mimt.midi_input.parts.channels import Channel
from mimt.midi_input.tags import NoteTag

_SILENCERS = (Controller.ALL_SOUND_OFF, Controller.ALL_NOTES_OFF)
_UNKNOWN = -1


@dataclass(slots=True)
class Keystroke:
    """A key's time down, in ticks."""

    track: int
    channel: int
    start: int
    end: int
    key: int
    velocity: int
    tag: NoteTag | None = None


def read_keystrokes(file: MidiFile, channels: dict[int, Channel]) -> list[Keystroke]:
    """Return the strokes in order. One that is never ended lasts for as long as it would sound."""
    strokes: list[Keystroke] = []
    # By channel and key, then by track: one track's note-off must not cut another's unison.
    latest = defaultdict[tuple[int, int], dict[int, Keystroke]](dict)
    owed = Counter[tuple[int, int, int]]()
    silences = defaultdict[int, list[int]](list)
    track_ends = {}
    for tick, track, kind, channel, data in file.events:
        track_ends[track] = tick
        if kind == NOTE_ON:
            stroke = Keystroke(track, channel, tick, _UNKNOWN, data[0], data[1])
            strokes.append(stroke)
            latest[channel, stroke.key][track] = stroke
            owed[channel, stroke.key, track] += 1
        elif kind == NOTE_OFF:
            down = latest[channel, data[0]]
            for holder in [track] if track in down else down:
                # Where repeats of a key overlap, the last note-off is the last stroke's.
                if owed[channel, data[0], holder]:
                    owed[channel, data[0], holder] -= 1
                    down[holder].end = tick
        elif kind == CONTROL and data[0] in _SILENCERS:
            silences[channel].append(tick)

    next_strike: dict[tuple[int, int, int], int] = {}
    for stroke in reversed(strokes):
        key = (stroke.channel, stroke.key, stroke.track)
        if stroke.end == _UNKNOWN:
            later = silences[stroke.channel]
            place = bisect_right(later, stroke.start)
            ends = [next_strike.get(key, track_ends[stroke.track]), *later[place : place + 1]]
            is_hit = channels[stroke.channel].is_kit.at(stroke.start)
            stroke.end = stroke.start if is_hit else min(ends)
        next_strike[key] = stroke.start
    return strokes
