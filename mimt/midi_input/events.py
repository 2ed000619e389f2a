"""The events in the bytes of a Standard MIDI File.

symusic hides channels and system messages, and mido refuses a file for one odd key signature.
"""

import struct
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

from mimt.errors import MimtError
from mimt.storage.limits import MAX_NOTES

NOTE_OFF, NOTE_ON, CONTROL, PROGRAM, PRESSURE, PITCH_WHEEL = 0x80, 0x90, 0xB0, 0xC0, 0xD0, 0xE0
SYSTEM_EXCLUSIVE, _ESCAPE, _META = 0xF0, 0xF7, 0xFF
# A meta event's kind is its type byte, which no status byte equals.
TEXT, TRACK_NAME, LYRIC, MARKER, PORT = 0x01, 0x03, 0x05, 0x06, 0x21
END_OF_TRACK, TEMPO, TIME_SIGNATURE, KEY_SIGNATURE, PRIVATE = 0x2F, 0x51, 0x58, 0x59, 0x7F
CHANNELS_PER_PORT, DRUM_CHANNEL = 16, 9

_DAMAGED = "the MIDI file is damaged: its events cannot be read"
_RIFF_HEADER_LENGTH = 20
_SEPARATE_PATTERNS = 2
_DROP_FRAME = 29
# Clocks and song positions belong on a cable, but some recorders leave them in the file.
_SYSTEM_DATA_LENGTHS = {0xF1: 1, 0xF2: 2, 0xF3: 1}
_SEVEN_BITS = bytes(min(byte, 127) for byte in range(256))


class Controller(IntEnum):
    BANK, MODULATION, DATA, VOLUME, EXPRESSION, DATA_LSB = 0, 1, 6, 7, 11, 38
    SUSTAIN, SOSTENUTO, LEGATO, BRIGHTNESS = 64, 66, 68, 74
    MAKERS_PARAMETER_LSB, MAKERS_PARAMETER_MSB, PARAMETER_LSB, PARAMETER_MSB = 98, 99, 100, 101
    ALL_SOUND_OFF, RESET_ALL, ALL_NOTES_OFF = 120, 121, 123


class MidiEvent(NamedTuple):
    """`channel` counts on through the ports: 16 is the second port's first."""

    tick: int
    track: int
    kind: int
    channel: int
    data: bytes


@dataclass(frozen=True)
class MidiFile:
    """`events` are in order of time. Ticks that count film frames tell nothing of the beats.

    The patterns of a type 2 file follow one another, as one track.
    """

    events: list[MidiEvent]
    ticks_per_quarter: float
    counts_frames: bool

    def of_kind(self, kind: int, *, min_length: int = 0) -> list[MidiEvent]:
        return [event for event in self._by_kind[kind] if len(event.data) >= min_length]

    @cached_property
    def _by_kind(self) -> dict[int, list[MidiEvent]]:
        by_kind = defaultdict(list)
        for event in self.events:
            by_kind[event.kind].append(event)
        return by_kind


def parse_midi(data: bytes) -> MidiFile:
    if data[8:12] == b"RMID":
        data = data[_RIFF_HEADER_LENGTH:]
    if not data.startswith(b"MThd"):
        raise MimtError("it is not a MIDI file" if data else "the file is empty")
    header, *tracks = _chunks(data)
    layout, _, division = struct.unpack_from(">HHh", header)
    ticks_per_quarter = float(division)
    if division < 0:  # at MIDI's default tempo, a quarter note is half a second's ticks
        frames = -(division >> 8)
        ticks_per_quarter = (30 / 1.001 if frames == _DROP_FRAME else frames) * (division & 255) / 2
    if not ticks_per_quarter:
        raise MimtError("the MIDI file is damaged: its header gives no time unit")

    in_turn = layout == _SEPARATE_PATTERNS
    events: list[MidiEvent] = []
    note_count = 0
    for index, track in enumerate(tracks):
        start = events[-1].tick if in_turn and events else 0
        for event in _track_events(track, 0 if in_turn else index, start):
            events.append(event)
            if event.kind == NOTE_ON and (note_count := note_count + 1) > MAX_NOTES:
                raise MimtError(f"it has more than the limit of {MAX_NOTES:,} notes")
    events.sort(key=lambda event: event.tick)
    return MidiFile(events, ticks_per_quarter, division < 0)


def _chunks(data: bytes) -> list[bytes]:
    """Return the header and the tracks, without makers' private chunks and trailing bytes."""
    chunks: list[bytes] = []
    position, wanted = 0, 1 + int.from_bytes(data[10:12])
    while len(chunks) < wanted and (position < len(data) or len(chunks) < 2):
        end = position + 8 + int.from_bytes(data[position + 4 : position + 8])
        if end > len(data) or (not chunks and end < 14):
            raise MimtError("the MIDI file is truncated")
        if not chunks or data.startswith(b"MTrk", position):
            chunks.append(data[position + 8 : end])
        position = end
    return chunks


def _track_events(data: bytes, track: int, tick: int) -> Iterator[MidiEvent]:
    at = running = first_channel = 0
    while at < len(data):
        delta, at = _quantity(data, at)
        tick += delta
        if at < len(data) and data[at] & 0x80:
            status, at = data[at], at + 1
        elif not (status := running):
            raise MimtError(_DAMAGED)
        kind, channel = status, first_channel
        if status < SYSTEM_EXCLUSIVE:
            kind, channel, running = status & 0xF0, first_channel + (status & 15), status
            length = 1 if kind in (PROGRAM, PRESSURE) else 2
        elif status == _META:
            kind = int.from_bytes(data[at : at + 1]) & 0x7F
            # Many programs leave out the last byte, a length that is always 0.
            length, at = (0, at) if kind == END_OF_TRACK else _quantity(data, at + 1)
        elif status in (SYSTEM_EXCLUSIVE, _ESCAPE):
            length, at = _quantity(data, at)
        else:
            length = _SYSTEM_DATA_LENGTHS.get(status, 0)
        body, at = data[at : at + length], at + length
        if at > len(data):
            raise MimtError(_DAMAGED)
        if status < SYSTEM_EXCLUSIVE:
            body = body.translate(_SEVEN_BITS)
            kind = NOTE_OFF if kind == NOTE_ON and not body[1] else kind
        elif kind == PORT and body:
            first_channel = CHANNELS_PER_PORT * body[0]
        yield MidiEvent(tick, track, kind, channel, body)
        if kind == END_OF_TRACK:
            return


def _quantity(data: bytes, start: int) -> tuple[int, int]:
    """Return a number of up to four bytes of seven bits, and where the next thing starts."""
    value = 0
    for at, byte in enumerate(data[start : start + 4], start + 1):
        value = value << 7 | byte & 0x7F
        if byte < 0x80:
            return value, at
    raise MimtError(_DAMAGED)
