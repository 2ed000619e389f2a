"""The functions that `import mimt` offers."""

import inspect
import os
from collections.abc import Callable
from dataclasses import replace
from functools import wraps
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

from numpy.typing import ArrayLike

from mimt import pipeline
from mimt.audio import AudioSource
from mimt.errors import MimtError
from mimt.export import Exported
from mimt.music.transcription import Transcription
from mimt.options import options_for, resolve_options
from mimt.runtime.option import Step
from mimt.runtime.progress import Progress, no_progress
from mimt.storage.transcription_file import load_transcription, save_transcription

StrPath = str | os.PathLike[str]
Given = ParamSpec("Given")
Result = TypeVar("Result")


def _taking(*steps: Step) -> Callable[[Callable[Given, Result]], Callable[Given, Result]]:
    """Give a function the options of these steps as its keywords, in place of `**options`."""

    def decorate(function: Callable[Given, Result]) -> Callable[Given, Result]:
        own = inspect.signature(function)
        keywords = (
            inspect.Parameter(option.name, inspect.Parameter.KEYWORD_ONLY, default=None)
            for option in options_for(steps)
        )
        signature = own.replace(parameters=[*list(own.parameters.values())[:-1], *keywords])

        @wraps(function)
        def checked(*arguments: Given.args, **options: Given.kwargs) -> Result:
            signature.bind(*arguments, **options)  # an unknown keyword is a TypeError, as ever
            return function(*arguments, **options)

        checked.__signature__ = signature  # type: ignore[attr-defined]
        return checked

    return decorate


@_taking("detect", "revise")
def transcribe(
    source: AudioSource | ArrayLike,
    sample_rate: float | None = None,
    *,
    config: StrPath | None = None,
    progress: Progress = no_progress,
    **options: Any,
) -> Transcription:
    """Find the notes, beats, meter, form, key and chords of a piece.

    `source` is the path of an audio, video or MIDI file; or samples, with their `sample_rate` in
    Hz; or a tuple of those two, as audio libraries return them. The options are the command
    line's; None leaves one to `config`, and then to mimt. `tempo` is in beats per minute, `tuning`
    is A in Hz, and times are seconds on the source's own clock.

    Raises NoMusicError if nothing plays, and MimtError for a bad file or value.
    """
    given = options | {"save_stems": False}  # there is no folder to save them in
    chosen = resolve_options(given, Path(config) if config else None)
    return pipeline.transcribe(_audio_source(source, sample_rate), chosen, progress)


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


@_taking("revise", "write")
def engrave(
    transcription: Transcription | StrPath,
    folder: StrPath,
    *,
    config: StrPath | None = None,
    progress: Progress = no_progress,
    **options: Any,
) -> Exported:
    """Write the scores of a transcription, or of a transcription.json, into `folder`.

    Returns the `files` that make up the result, and `warnings` to show to the user. The options
    are the command line's. Raises MimtError for a bad file or value, or if writing fails.
    """
    chosen = resolve_options(options, Path(config) if config else None)
    path = None
    if not isinstance(transcription, Transcription):
        path = Path(transcription)
        transcription = load_transcription(path)
    revised, written = pipeline.engrave_again(
        transcription, Path(folder), chosen, progress, read_from=path
    )
    new_warnings = (text for text in revised.warnings if text not in transcription.warnings)
    return replace(written, warnings=(*new_warnings, *written.warnings))


def load(path: StrPath) -> Transcription:
    """Read a transcription.json. Raises MimtError, naming the place, if it is not valid."""
    return load_transcription(Path(path))


def save(transcription: Transcription, path: StrPath) -> None:
    """Write a transcription as JSON, replacing the file in one step."""
    save_transcription(transcription, Path(path))
