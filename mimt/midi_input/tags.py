"""What MIDI has no message for, in the sequencer-specific events of the files that mimt writes.

Other programs ignore them. A tag that no longer fits its note, after an edit, is ignored here too.
"""

import json
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass
from typing import TypeVar

from mimt.errors import MimtError
from mimt.midi_input.clock import Clock
from mimt.midi_input.events import PRIVATE, MidiEvent, MidiFile
from mimt.music.transcription import Direction, DirectionKind, Family, Mark
from mimt.storage.parsing import Parser

# The maker's number that is free for all to use, a name, and the version of this format.
_PREFIX = b"\x7dmimt1"


@dataclass(frozen=True)
class PartTag:
    """The track is one part."""

    name: str
    family: Family


@dataclass(frozen=True)
class NoteTag:
    """The note that starts on this tick, as it was before its marks were played out.

    `added` has the delay in ticks and the key of each stroke that only plays an ornament.
    """

    key: int
    ticks: int
    velocity: int
    marks: tuple[Mark, ...] = ()
    bend: float = 0.0
    added: tuple[tuple[int, int], ...] = ()


@dataclass(frozen=True)
class DirectionTag:
    """For the track's part, or in the first track for the whole band."""

    kind: DirectionKind
    ticks: int


Tag = TypeVar("Tag", PartTag, NoteTag, DirectionTag)
_NAMES = {PartTag: b" part ", NoteTag: b" note ", DirectionTag: b" direction "}


def tag_bytes(tag: PartTag | NoteTag | DirectionTag) -> bytes:
    return _PREFIX + _NAMES[type(tag)] + json.dumps(asdict(tag), separators=(",", ":")).encode()


def read_tags(file: MidiFile, kind: type[Tag]) -> Iterator[tuple[MidiEvent, Tag]]:
    prefix = _PREFIX + _NAMES[kind]
    if events := [event for event in file.of_kind(PRIVATE) if event.data.startswith(prefix)]:
        parser = Parser(kind)
        for event in events:
            with suppress(ValueError, RecursionError, MimtError):
                if isinstance(content := json.loads(event.data.removeprefix(prefix)), dict):
                    yield event, parser.parse(content)


def read_directions(file: MidiFile, clock: Clock) -> dict[int, list[Direction]]:
    """Return each track's directions."""
    directions = defaultdict[int, list[Direction]](list)
    for event, tag in read_tags(file, DirectionTag):
        if 0 < tag.ticks <= file.events[-1].tick - event.tick:
            onset, offset = clock.seconds([event.tick, event.tick + tag.ticks])
            directions[event.track] += [Direction(onset, offset, tag.kind)] * (offset > onset)
    return directions
