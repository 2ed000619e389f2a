"""Tell who plays each keystroke, and give each player a part."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from mimt.errors import MimtError
from mimt.midi_input.clock import Clock
from mimt.midi_input.events import TRACK_NAME, MidiFile
from mimt.midi_input.parts.channels import Channel
from mimt.midi_input.parts.controllers import over_notes
from mimt.midi_input.parts.keystrokes import Keystroke
from mimt.midi_input.parts.programs import instrument_of_program
from mimt.midi_input.parts.sounding import sounding
from mimt.midi_input.tags import PartTag, read_directions, read_tags
from mimt.music.instruments import INSTRUMENTS
from mimt.music.transcription import Family, Note, Part
from mimt.storage.limits import MAX_PARTS

# General MIDI has no good singer, so arrangers give the tune any sound and name the track.
_SUNG_TRACK = re.compile(rb"\b(vocals?|vox|melody)\b", re.IGNORECASE)
_ONLY_SUNG = re.compile(rb"\W*((lead|main)\W+)?(vocals?|vox|melody)[\W\d]*", re.IGNORECASE)
# Two hands or the pieces of a kit often have a track each, but they are one player.
_ONE_PLAYER = ("piano", "drums")
# Karaoke syllables light up a little early. A tune has a note for most of them, and few besides.
SUNG_WITHIN_SECONDS, LEAST_SUNG_FIT = 0.1, 0.6


@dataclass(frozen=True)
class _Player:
    """`seat` tells apart those who play the same instrument."""

    name: str
    family: Family
    seat: object = None


def read_parts(
    file: MidiFile,
    strokes: Sequence[Keystroke],
    channels: dict[int, Channel],
    clock: Clock,
    sung_at: Sequence[float],
) -> tuple[Part, ...]:
    """`sung_at` has the times of the lyrics' syllables: whoever plays with them is the singer."""
    seated = _seated(file, strokes, channels)
    singer = _singer(seated, sung_at, clock)
    players = defaultdict[_Player, list[Keystroke]](list)
    if singer:
        players[_Player("vocals", "vocals", singer)] = seated.pop(singer)
    for player, own in seated.items():
        is_shared = player.family in _ONE_PLAYER and not isinstance(player.seat, PartTag)
        players[replace(player, seat=None) if is_shared else player] += own
    if len(players) > MAX_PARTS:
        raise MimtError(f"it has more than the limit of {MAX_PARTS} parts")

    stated = read_directions(file, clock)
    parts, taken = [], set[str]()
    for player, own in players.items():
        name, number = player.name, 1
        while name.casefold() in taken:
            name = f"{player.name}-{(number := number + 1)}"
        taken.add(name.casefold())
        own.sort(key=lambda stroke: stroke.start)
        is_tagged = isinstance(player.seat, PartTag)
        notes, directions = sounding(own, player.family, channels, clock, is_tagged=is_tagged)
        tagged = stated[own[0].track] if is_tagged else []
        kept = _without_overlaps(notes)
        parts.append(Part(name, player.family, kept, over_notes([*tagged, *directions], kept)))
    return tuple(parts)


def _seated(
    file: MidiFile, strokes: Sequence[Keystroke], channels: dict[int, Channel]
) -> dict[_Player, list[Keystroke]]:
    """Return the strokes by player, in the order of the tracks."""
    sounds = defaultdict[tuple[int, int, int | None], list[Keystroke]](list)
    for stroke in strokes:
        channel = channels[stroke.channel]
        is_hit = channel.is_kit.at(stroke.start)
        program = None if is_hit else channel.program(stroke.track, stroke.start)
        sounds[stroke.track, stroke.channel, program].append(stroke)
    names = _players_names(file, Counter(track for track, _ in {key[:2] for key in sounds}))
    tags = {event.track: tag for event, tag in read_tags(file, PartTag) if tag.name.strip()}
    seated = defaultdict[_Player, list[Keystroke]](list)
    for track, number, program in sorted(sounds, key=lambda key: (*key[:2], key[2] or 0)):
        instrument = INSTRUMENTS["drums"] if program is None else instrument_of_program(program)
        if program is not None and _SUNG_TRACK.search(names.get(track, b"")):
            instrument = INSTRUMENTS["vocals"]
        # A guitar controller sends one named track on six channels.
        player = _Player(instrument.name, instrument.family, names.get(track) or (track, number))
        if tag := tags.get(track):
            player = _Player(tag.name, tag.family, tag)
        seated[player] += sounds[track, number, program]
    return seated


def _players_names(file: MidiFile, channel_counts: Counter[int]) -> dict[int, bytes]:
    """Return the tracks' names. The first track's is the title, unless it is plainly a part's."""
    names = {event.track: event.data.strip(b" \0") for event in reversed(file.of_kind(TRACK_NAME))}
    first = names.get(0, b"")
    is_title = len(channel_counts) == 1 or (_SUNG_TRACK.search(first) is not None)
    if is_title and not (channel_counts[0] == 1 and _ONLY_SUNG.fullmatch(first)):
        names.pop(0, None)
    return names


def _singer(
    seated: dict[_Player, list[Keystroke]], sung_at: Sequence[float], clock: Clock
) -> _Player | None:
    fits = {}
    for player, own in seated.items():
        is_backing = player.family in ("drums", "bass")
        if sung_at and not is_backing and not isinstance(player.seat, PartTag):
            fit = sung_fit(sorted(clock.seconds([stroke.start for stroke in own])), sung_at)
            if fit >= LEAST_SUNG_FIT:
                fits[player] = (player.family == "vocals", fit)
    return max(fits, key=fits.__getitem__, default=None)


def sung_fit(onsets: Sequence[float], sung_at: Sequence[float]) -> float:
    """Return the F1 of notes against syllables. Each note of a chord counts, so chords fit ill."""
    early, late = (np.array(sung_at) + side * SUNG_WITHIN_SECONDS for side in (-1, 1))
    first, last = np.searchsorted(onsets, early), np.searchsorted(onsets, late)
    return 2 * len(set(first[last > first])) / (len(onsets) + len(sung_at))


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
