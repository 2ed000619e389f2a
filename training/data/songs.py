"""Arrangements to play, from MIDI files."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np
import symusic
from numpy.typing import NDArray

from mimt.errors import MimtError
from training.data.archives import MIDI_SUFFIXES, read_files, with_suffix
from training.data.general_midi import family_of_program

# A row for each note, in order of onset. Times are in seconds; force is from 0 to 1.
Notes = NDArray[np.float64]
ONSET, OFFSET, PITCH, FORCE = range(4)

_SUSTAIN_PEDAL = 64
# Electronic kits, as in the Groove MIDI Dataset, have keys for the hi-hat's edge and a tom's rim.
_GENERAL_MIDI_KEY = {22: 42, 26: 46, 58: 43}


@dataclass(frozen=True, eq=False)
class Track:
    family: str
    notes: Notes


@dataclass(frozen=True, eq=False)
class Song:
    name: str
    tracks: list[Track]
    beats: NDArray[np.float64]


def read_songs(source: Path) -> Iterator[Song]:
    for name, content in read_files(source, with_suffix(*MIDI_SUFFIXES)):
        if (song := parse_song(name, content)).tracks:
            yield song


def parse_song(name: PurePosixPath, content: bytes) -> Song:
    try:
        score: Any = symusic.Score.from_midi(content)  # its type hints do not describe it
    except (RuntimeError, ValueError) as error:
        raise MimtError(f"{name}: not a MIDI file") from error
    # Markers carry the beats through the tempo map.
    score.markers.clear()
    for tick in range(0, score.end() + 2 * score.ticks_per_quarter, score.ticks_per_quarter):
        score.markers.append(symusic.TextMeta(tick, ""))
    timed = score.to("second")
    tracks = []
    for track in timed.tracks:
        family = "drums" if track.is_drum else family_of_program(track.program)
        if family and len(track.notes):
            tracks.append(Track(family, _notes_of(track)))
    return Song(str(name), tracks, np.array([marker.time for marker in timed.markers]))


def _notes_of(track: Any) -> Notes:
    columns = track.notes.numpy()
    onsets, pitches = columns["time"], columns["pitch"]
    offsets = onsets + columns["duration"]
    controls = track.controls.numpy()
    is_pedal = controls["number"] == _SUSTAIN_PEDAL
    times, is_down = controls["time"][is_pedal], controls["value"][is_pedal] >= 64
    if track.is_drum:
        pitches = [_GENERAL_MIDI_KEY.get(pitch, pitch) for pitch in pitches.tolist()]
    elif is_down.any():
        lifts = np.append(times[~is_down], max(offsets.max(), times.max()) + 1e-3)
        is_held = np.append(is_down, False)[np.searchsorted(times, offsets, "right") - 1]
        offsets = np.where(is_held, lifts[np.searchsorted(lifts, offsets)], offsets)
    notes = np.column_stack([onsets, offsets, pitches, columns["velocity"] / 127]).astype(float)
    return notes[np.argsort(onsets, kind="stable")]
