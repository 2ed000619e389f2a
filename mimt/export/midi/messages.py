"""MIDI messages, and the bytes of a file of them. symusic cannot choose a channel or a port."""

import struct
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from mimt.midi_input.events import CONTROL, END_OF_TRACK, NOTE_OFF, NOTE_ON, PITCH_WHEEL

# On one tick, what ends comes first, and what begins last.
_ENDING, _SETTING, _BEGINNING = range(3)


class Message(NamedTuple):
    """`until` is the tick up to which the message has a meaning, if the track must last so long."""

    tick: int
    rank: int
    data: bytes
    until: int = 0


def meta(tick: int, kind: int, data: bytes, *, until: int = 0) -> Message:
    return Message(tick, _SETTING, bytes([0xFF, kind]) + _quantity(len(data)) + data, until)


def setting(tick: int, status: int, *data: int) -> Message:
    return Message(tick, _SETTING, bytes([status, *data]))


def control(tick: int, channel: int, number: int, value: int) -> Message:
    return setting(tick, CONTROL | channel, number, value)


def wheel(tick: int, channel: int, share: float) -> Message:
    """`share` is of the wheel's range, from -1 to 1."""
    high, low = divmod(min(max(round(8192 * (1 + share)), 0), 16383), 128)
    return setting(tick, PITCH_WHEEL | channel, low, high)


def stroke(start: int, end: int, channel: int, key: int, velocity: int) -> list[Message]:
    return [
        Message(start, _BEGINNING, bytes([NOTE_ON | channel, key, velocity])),
        Message(end, _ENDING, bytes([NOTE_OFF | channel, key, 64])),
    ]


def file_bytes(tracks: Sequence[Iterable[Message]], ticks_per_quarter: int) -> bytes:
    chunks = [struct.pack(">4sIHHH", b"MThd", 6, 1, len(tracks), ticks_per_quarter)]
    for track in tracks:
        messages = sorted(track, key=lambda message: message[:2])
        end = max(max(message.tick, message.until) for message in messages)
        body, last = bytearray(), 0
        for message in [*messages, meta(end, END_OF_TRACK, b"")]:
            body += _quantity(message.tick - last) + message.data
            last = message.tick
        chunks.append(struct.pack(">4sI", b"MTrk", len(body)) + body)
    return b"".join(chunks)


def _quantity(number: int) -> bytes:
    """Seven bits to a byte; the top bit says that more follow."""
    digits = [number & 0x7F]
    while number := number >> 7:
        digits.append(number & 0x7F | 0x80)
    return bytes(reversed(digits))
