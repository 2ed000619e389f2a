"""Recordings with their notes: audio beside a JSON or an aligned MIDI file of the same name."""

from collections.abc import Iterator
from pathlib import Path, PurePosixPath

from pydantic import BaseModel, ValidationError

from mimt.errors import MimtError
from mimt.notes.network.envelopes import SAMPLE_RATE
from training.data.archives import (
    AUDIO_SUFFIXES,
    MIDI_SUFFIXES,
    decode,
    parse_json,
    read_files,
    with_suffix,
)
from training.data.songs import parse_song
from training.data.sounds import Label, Waveform


class _Labels(BaseModel):
    notes: list[Label]


def read_performances(source: Path, *, family: str) -> Iterator[Waveform]:
    """Yield every recording, with no labels where it has no file of notes."""
    labels = {
        name.with_suffix(""): _parse_labels(name, content)
        for name, content in read_files(source, with_suffix(".json", *MIDI_SUFFIXES))
    }
    for name, content in read_files(source, with_suffix(*AUDIO_SUFFIXES)):
        audio, stem = decode(name, content, SAMPLE_RATE), name.with_suffix("")
        if audio.any():
            yield Waveform(
                str(stem), family, audio, level=float(audio.std()), labels=labels.get(stem, [])
            )


def read_recordings(source: Path) -> Iterator[Waveform]:
    """Yield whole mixes to be trained on as they are."""
    for recording in read_performances(source, family="recording"):
        if not recording.labels:
            raise MimtError(f"{source / recording.instrument}: no .mid or .json of its notes")
        yield recording


def _parse_labels(name: PurePosixPath, content: bytes) -> list[Label]:
    if name.suffix.lower() in MIDI_SUFFIXES:
        return sorted(
            (float(onset), float(offset), int(pitch), track.family)
            for track in parse_song(name, content).tracks
            for onset, offset, pitch, _ in track.notes
        )
    try:
        return sorted(_Labels.model_validate(parse_json(name, content)).notes)
    except ValidationError as error:
        raise MimtError(f"{name}: `notes` must list [onset, offset, pitch, family]") from error
