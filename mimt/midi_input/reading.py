"""From the bytes of a MIDI file to a transcription."""

import struct
from dataclasses import replace
from pathlib import Path
from typing import Any

from mimt.errors import MimtError, NoMusicError, blaming
from mimt.midi_input.clock import Clock
from mimt.midi_input.grid import with_file_grid
from mimt.midi_input.keys import with_file_keys
from mimt.midi_input.tracks import read_parts
from mimt.music.transcription import Transcription
from mimt.storage.files import read_bytes
from mimt.storage.limits import MAX_HOURS, MAX_MIDI_MB, MAX_NOTES, MAX_SECONDS

_RIFF_HEADER_LENGTH = 20


def is_midi(path: Path) -> bool:
    """Tell by the content, since names can be wrong."""
    try:
        with path.open("rb") as file:
            head = file.read(12)
    except OSError:
        return False
    return head.startswith(b"MThd") or head[8:] == b"RMID"


def read_midi(path: Path) -> Transcription:
    """Return the file's notes as they sound, with the sustain pedal.

    A sequenced file brings its own beats, tempo and meter. For a freely played one, whose tempo
    events mean nothing, they stay empty. `key` is set where the file states one that fits.
    """
    data = read_bytes(path, max_mb=MAX_MIDI_MB)
    with blaming(path):
        return replace(_transcribe(data), title=path.stem.strip())


def _transcribe(data: bytes) -> Transcription:
    sequence, counts_frames = _parse(data)
    if sequence.note_num() > MAX_NOTES:
        raise MimtError(f"it has more than the limit of {MAX_NOTES:,} notes")
    clock = Clock(sequence.tpq, () if counts_frames else sequence.tempos)
    parts = read_parts(sequence.tracks, clock)
    if not parts:
        raise NoMusicError("the MIDI file holds no notes")
    notes = [note for part in parts for note in part.notes]
    if any(not 0 <= note.onset < note.offset <= MAX_SECONDS for note in notes):
        raise MimtError(f"it is longer than the limit of {MAX_HOURS} hours")
    transcription = with_file_keys(Transcription(parts=parts), sequence.key_signatures, clock)
    return transcription if counts_frames else with_file_grid(transcription, sequence, clock)


def _parse(data: bytes) -> tuple[Any, bool]:
    """Return symusic's score, and whether its ticks count film frames instead of beats."""
    import symusic

    if data[8:12] == b"RMID":
        data = data[_RIFF_HEADER_LENGTH:]
    if not data.startswith(b"MThd"):
        raise MimtError("it is not a MIDI file" if data else "the file is empty")
    header, *tracks = _chunks(data)
    kind, _, division = struct.unpack_from(">HHh", header, 8)
    counts_frames = division < 0
    if counts_frames:  # at MIDI's default tempo, a quarter note is half a second's ticks
        division = -(division >> 8) * (division & 0xFF) // 2
    if not division:
        raise MimtError("the MIDI file is damaged: its header gives no time unit")
    tidy = struct.pack(">4sIHHH", b"MThd", 6, min(kind, 1), len(tracks), division) + b"".join(
        tracks
    )
    try:
        return symusic.Score.from_midi(tidy, sanitize_data=True), counts_frames
    except (RuntimeError, ValueError, IndexError, OverflowError) as error:
        raise MimtError("the MIDI file is damaged: its events cannot be read") from error


def _chunks(data: bytes) -> list[bytes]:
    """Return the header and the tracks, without makers' private chunks and trailing bytes."""
    chunks: list[bytes] = []
    position, wanted = 0, 1 + int.from_bytes(data[10:12])
    while len(chunks) < wanted and (position < len(data) or len(chunks) < 2):
        end = position + 8 + int.from_bytes(data[position + 4 : position + 8])
        if end > len(data) or (not chunks and end < 14):
            raise MimtError("the MIDI file is truncated")
        if not chunks or data.startswith(b"MTrk", position):
            chunks.append(data[position:end])
        position = end
    return chunks
