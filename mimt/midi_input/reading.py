"""From the bytes of a MIDI file to a transcription."""

from dataclasses import replace
from pathlib import Path

from mimt.errors import MimtError, NoMusicError, blaming
from mimt.midi_input.clock import Clock
from mimt.midi_input.events import parse_midi
from mimt.midi_input.grid import with_file_grid
from mimt.midi_input.keys import with_file_keys
from mimt.midi_input.lyrics import read_sung, words_of
from mimt.midi_input.markers import read_sections
from mimt.midi_input.parts.channels import read_channels
from mimt.midi_input.parts.keystrokes import read_keystrokes
from mimt.midi_input.parts.players import read_parts
from mimt.midi_input.parts.sounding import untagged
from mimt.midi_input.tags import PartTag, read_directions, read_tags
from mimt.music.transcription import Transcription
from mimt.storage.files import read_bytes
from mimt.storage.limits import MAX_HOURS, MAX_MIDI_MB, MAX_SECONDS


def is_midi(path: Path) -> bool:
    """Tell by the content, since names can be wrong."""
    try:
        with path.open("rb") as file:
            head = file.read(12)
    except OSError:
        return False
    return head.startswith(b"MThd") or head[8:] == b"RMID"


def read_midi(path: Path) -> Transcription:
    """Return the file's notes as they sound, with their marks, words and sections.

    A sequenced file brings its own beats, tempo and meter. For a freely played one, whose tempo
    events mean nothing, they stay empty. `key` is set where the file states one that fits.
    """
    data = read_bytes(path, max_mb=MAX_MIDI_MB)
    with blaming(path):
        return replace(midi_transcription(data), title=path.stem.strip())


def midi_transcription(data: bytes) -> Transcription:
    file = parse_midi(data)
    clock, channels = Clock(file), read_channels(file)
    strokes = untagged(file, read_keystrokes(file, channels))
    if not strokes:
        raise NoMusicError("the MIDI file holds no notes")
    is_ours = any(read_tags(file, PartTag))
    sung = [s for s in read_sung(file, clock, is_literal=is_ours) if s.onset < MAX_SECONDS]
    # Whole lines go with the bar lines as well as with the tune.
    syllables = [each.onset for each in sung if each.text.count(" ") < 2]
    parts = read_parts(file, strokes, channels, clock, syllables)
    if any(note.offset > MAX_SECONDS for part in parts for note in part.notes):
        raise MimtError(f"it is longer than the limit of {MAX_HOURS} hours")
    played = with_file_keys(Transcription(parts=parts), file, clock, is_trusted=is_ours)
    if not file.counts_frames:
        played = with_file_grid(played, file, strokes, clock, is_trusted=is_ours)
    return replace(
        played,
        lyrics=words_of(sung, parts, is_literal=is_ours),
        sections=read_sections(file, clock, played, is_literal=is_ours),
        directions=tuple(read_directions(file, clock)[0]),
    )
