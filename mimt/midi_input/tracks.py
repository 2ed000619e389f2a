"""Turn MIDI tracks into parts."""

import re
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from mimt.errors import MimtError
from mimt.midi_input.clock import Clock
from mimt.music.instruments import INSTRUMENTS, Instrument
from mimt.music.transcription import Family, Note, Part
from mimt.storage.limits import MAX_PARTS

# The first General MIDI program (counted from 0) of each run that belongs to one family.
_FAMILY_FROM_PROGRAM: dict[int, Family] = {
    0: "piano", 8: "mallet", 16: "organ", 24: "guitar", 32: "bass", 40: "strings", 47: "mallet",
    48: "strings", 52: "vocals", 55: "other", 56: "brass", 64: "reed", 72: "flute", 80: "synth",
    104: "other",
}  # fmt: skip
# General MIDI has no good singer, so arrangers give the tune any sound and name the track.
_SUNG_TRACK = re.compile(r"\b(vocals?|vox|melody)\b", re.IGNORECASE)
# Two hands or the pieces of a kit often have a track each, but they are one player.
_ONE_PLAYER = ("piano", "drums")
_SUSTAIN_CONTROLLER, _PEDAL_DOWN = 64, 64
# Drum machines send notes of no length, but a note must end after it starts.
_SHORTEST_SECONDS = 0.01


def read_parts(tracks: Iterable[Any], clock: Clock) -> tuple[Part, ...]:
    players: dict[tuple[Instrument, object], list[Note]] = defaultdict(list)
    for index, track in enumerate(tracks):
        if track.notes:
            instrument = _instrument(track)
            # A guitar controller sends one named track on six channels, which are read apart.
            player = None if instrument.family in _ONE_PLAYER else _name(track) or index
            players[instrument, player] += _notes(track, clock)
    if len(players) > MAX_PARTS:
        raise MimtError(f"it has more than the limit of {MAX_PARTS} parts")
    parts, seen = [], Counter[str]()
    for (instrument, _), notes in players.items():
        seen[instrument.name] += 1
        number = seen[instrument.name]
        name = instrument.name if number == 1 else f"{instrument.name}-{number}"
        parts.append(Part(name, instrument.family, _without_overlaps(notes)))
    return tuple(parts)


def _name(track: Any) -> str:
    try:
        return track.name
    except UnicodeDecodeError:  # MIDI's text has no stated encoding
        return ""


def _instrument(track: Any) -> Instrument:
    if track.is_drum:
        return INSTRUMENTS["drums"]
    if _SUNG_TRACK.search(_name(track)):
        return INSTRUMENTS["vocals"]
    family = _FAMILY_FROM_PROGRAM[max(p for p in _FAMILY_FROM_PROGRAM if p <= track.program)]
    if family == "guitar":  # ukulele and mandolin only borrow a guitar's program
        return INSTRUMENTS[family]
    candidates = (INSTRUMENTS[family], *INSTRUMENTS.values())
    return next((i for i in candidates if i.program == track.program), INSTRUMENTS[family])


def _notes(track: Any, clock: Clock) -> list[Note]:
    events = track.notes.numpy()
    starts = events["time"].astype(int)
    ends = (starts + events["duration"]).tolist()
    if not track.is_drum:
        ends = _sustained(ends, track.controls)
    columns = (events["pitch"].tolist(), events["velocity"].tolist())
    return [
        Note(onset, max(offset, onset + _SHORTEST_SECONDS), pitch, velocity)
        for onset, offset, pitch, velocity in zip(
            clock.seconds(starts), clock.seconds(ends), *columns, strict=True
        )
    ]


def _sustained(ends: list[int], controls: Iterable[Any]) -> list[int]:
    """Return when each note stops sounding: a key lifted under the pedal rings until it lifts."""
    pedal = [control for control in controls if control.number == _SUSTAIN_CONTROLLER]
    moves: list[int] = []  # down, up, down, up
    for control in sorted(pedal, key=lambda control: control.time):
        if (control.value >= _PEDAL_DOWN) != len(moves) % 2:
            moves.append(control.time)
    if len(moves) % 2:
        moves.append(max(moves[-1], *ends))
    # A pedal pressed on the very tick at which a key lifts does not catch it.
    places = (bisect_right(moves, end - 0.5) for end in ends)
    return [moves[place] if place % 2 else end for end, place in zip(ends, places, strict=True)]


def _without_overlaps(notes: list[Note]) -> tuple[Note, ...]:
    """End each note where its pitch is struck again, and drop doubled notes."""
    next_strike: dict[int, float] = {}
    kept = []
    for note in sorted(notes, key=lambda note: (note.onset, note.pitch, note.offset), reverse=True):
        offset = min(note.offset, next_strike.get(note.pitch, note.offset))
        if offset > note.onset:
            kept.append(replace(note, offset=offset))
        next_strike[note.pitch] = note.onset
    return tuple(reversed(kept))
