"""The functions that `import mimt` offers."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from mimt import pipeline
from mimt.audio import AudioSource
from mimt.errors import MimtError, blaming
from mimt.export import Exported
from mimt.music.transcription import Transcription
from mimt.options import resolve_options
from mimt.runtime.progress import Progress, no_progress
from mimt.storage.transcription_file import load_transcription, save_transcription

StrPath = str | os.PathLike[str]


def transcribe(
    source: AudioSource | ArrayLike,
    sample_rate: float | None = None,
    *,
    instruments: str | Sequence[str] | None = None,
    tempo: float | None = None,
    meter: str | None = None,
    key: str | None = None,
    tuning: float | None = None,
    downbeat: float | None = None,
    start: float | None = None,
    end: float | None = None,
    title: str | None = None,
    separator: StrPath | None = None,
    stems: StrPath | None = None,
    spleeter_models: StrPath | None = None,
    detector: StrPath | None = None,
    beats: str | None = None,
    meter_method: str | None = None,
    tempo_method: str | None = None,
    device: str | None = None,
    config: StrPath | None = None,
    progress: Progress = no_progress,
) -> Transcription:
    """Find the notes, beats, meter, key and chords of a piece.

    `source` is the path of an audio, video or MIDI file; or samples, with their `sample_rate` in
    Hz; or a tuple of those two, as audio libraries return them. The options are the command
    line's; None leaves one to `config`, and then to mimt. `tempo` is in beats per minute, `tuning`
    is A in Hz, and times are seconds on the source's own clock.

    Raises NoMusicError if nothing plays, and MimtError for a bad file or value.
    """
    given = {
        "instruments": instruments,
        "tempo": tempo,
        "meter": meter,
        "key": key,
        "tuning": tuning,
        "downbeat": downbeat,
        "start": start,
        "end": end,
        "title": title,
        "separator": separator,
        "stems": stems,
        "spleeter_models": spleeter_models,
        "save_stems": False,  # there is no folder to save them in
        "detector": detector,
        "beats": beats,
        "meter_method": meter_method,
        "tempo_method": tempo_method,
        "device": device,
    }
    options = resolve_options(given, Path(config) if config else None)
    return pipeline.transcribe(_audio_source(source, sample_rate), options, progress)


def _audio_source(source: Any, sample_rate: float | None) -> AudioSource:
    if isinstance(source, str | os.PathLike):
        if sample_rate is not None:
            raise MimtError(f"{source}: a file states its own sample rate; pass none")
        return source
    if sample_rate is not None:
        return source, sample_rate
    if isinstance(source, tuple) and len(source) == 2:
        return source
    raise MimtError("pass the path of a file, or samples and their sample rate")


def engrave(
    transcription: Transcription | StrPath,
    folder: StrPath,
    *,
    formats: str | Sequence[str] | None = None,
    instruments: str | Sequence[str] | None = None,
    tempo: float | None = None,
    meter: str | None = None,
    key: str | None = None,
    downbeat: float | None = None,
    start: float | None = None,
    end: float | None = None,
    title: str | None = None,
    simplify: int | None = None,
    transpose: int | None = None,
    paper: str | None = None,
    guitar_tuning: str | None = None,
    bass_tuning: str | None = None,
    capo: int | None = None,
    config: StrPath | None = None,
    progress: Progress = no_progress,
) -> Exported:
    """Write the scores of a transcription, or of a transcription.json, into `folder`.

    Returns the `files` that make up the result, and `warnings` to show to the user. The options
    are the command line's. Raises MimtError for a bad file or value, or if writing fails.
    """
    given = {
        "formats": formats,
        "instruments": instruments,
        "tempo": tempo,
        "meter": meter,
        "key": key,
        "downbeat": downbeat,
        "start": start,
        "end": end,
        "title": title,
        "simplify": simplify,
        "transpose": transpose,
        "paper": paper,
        "guitar_tuning": guitar_tuning,
        "bass_tuning": bass_tuning,
        "capo": capo,
    }
    options = resolve_options(given, Path(config) if config else None)
    path = None
    if not isinstance(transcription, Transcription):
        path = Path(transcription)
        transcription = load_transcription(path)
    with blaming(path or "the transcription"):
        revised = pipeline.revise(transcription, options, progress)
    written = pipeline.engrave(revised, Path(folder), options, progress, read_from=path)
    new_warnings = (text for text in revised.warnings if text not in transcription.warnings)
    return replace(written, warnings=(*new_warnings, *written.warnings))


def load(path: StrPath) -> Transcription:
    """Read a transcription.json. Raises MimtError, naming the place, if it is not valid."""
    return load_transcription(Path(path))


def save(transcription: Transcription, path: StrPath) -> None:
    """Write a transcription as JSON, replacing the file in one step."""
    save_transcription(transcription, Path(path))
