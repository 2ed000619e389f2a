"""Clips with sound: performances rendered from MIDI, and real recordings with labelled beats."""

import zlib
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

import numpy as np
from pydantic import BaseModel, Field, ValidationError
from tqdm import tqdm

from mimt.audio import estimate_tuning, load_recording
from mimt.errors import MimtError
from mimt.music.signatures import Meter
from mimt.rhythm.features.frames import Array
from mimt.rhythm.features.note_table import NoteTable, note_table
from mimt.rhythm.features.sound_features import sound_features
from mimt.runtime.bundled import MODELS
from mimt.storage.files import read_bytes
from training.beats.music.repertoire import Repertoire
from training.beats.rendering import Renderer
from training.data.archives import parse_json


@dataclass(frozen=True, eq=False)
class Clip:
    """Times are in seconds. What is not known is None."""

    notes: NoteTable
    sound: Array | None
    beats: Array
    downbeats: Array | None
    meter: Meter | None


def played_clips(repertoire: Repertoire, count: int, seconds: float) -> list[Clip]:
    rng = np.random.default_rng(0)
    performances = (repertoire.draw(seconds, rng)[0] for _ in range(count))
    return [Clip(one.notes, None, one.beats, one.downbeats, one.meter) for one in performances]


def rendered_clips(
    repertoire: Repertoire, soundfonts: list[Path], count: int, seconds: float, seed: int
) -> list[Clip]:
    renderer, clips = Renderer(soundfonts), []
    for index in tqdm(range(count), "rendering"):
        rng = np.random.default_rng([seed, index])
        played, _ = repertoire.draw(seconds, rng)
        sound = sound_features(renderer.render(played, seconds, rng)).astype(np.float16)
        clips.append(Clip(played.notes, sound, played.beats, played.downbeats, played.meter))
    return clips


def detector_checksum() -> int:
    """Notes that are stored under it are found again when the shipped detector is replaced."""
    return zlib.crc32(read_bytes(MODELS / "detector.onnx"))


class _Labels(BaseModel):
    beats: list[float] = Field(min_length=2)
    downbeats: list[float] | None = None
    meter: str | None = None


def recorded_clip(audio: Path) -> Clip:
    """Read a recording and the JSON file beside it, and let the detector find its notes."""
    from mimt.notes import detect_parts

    path = audio.with_suffix(".json")
    try:
        labels = _Labels.model_validate(parse_json(PurePosixPath(path), read_bytes(path)))
    except ValidationError as error:
        raise MimtError(f"{path}: `beats` must list two or more times in seconds") from error
    recording = load_recording(audio)
    return Clip(
        note_table(detect_parts(recording, tuning=estimate_tuning(recording))),
        sound_features(recording).astype(np.float16),
        np.unique(labels.beats),
        np.unique(labels.downbeats) if labels.downbeats else None,
        Meter.parse(labels.meter) if labels.meter else None,
    )
