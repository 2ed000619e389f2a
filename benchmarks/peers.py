"""Other open transcribers, with their default settings, for benchmarks.detectors.

Neither declares support for every Python that mimt runs on, so install them like this:

pip install --no-deps --ignore-requires-python basic-pitch==0.4.0 harmonica-amt==0.3.0
pip install librosa resampy pretty_midi loguru nnaudio omegaconf
"""

import io
from collections.abc import Callable, Iterable
from contextlib import nullcontext, redirect_stdout
from pathlib import Path
from unittest.mock import patch

from mimt import Note, Part

Peer = Callable[[Path], tuple[Part, ...]]


def basic_pitch() -> Peer:
    from basic_pitch import FilenameSuffix, build_icassp_2022_model_path, inference

    model = inference.Model(build_icassp_2022_model_path(FilenameSuffix.onnx))

    def transcribe(audio: Path) -> tuple[Part, ...]:
        with redirect_stdout(io.StringIO()):
            *_, events = inference.predict(audio, model)
        return _as_parts(event[:3] for event in events)

    return transcribe


def harmonica() -> Peer:
    from harmonica import Harmonica

    model = Harmonica("medium", device="cpu")

    def transcribe(audio: Path) -> tuple[Part, ...]:
        # In float32: most CPUs only emulate the bfloat16 that it asks for.
        with patch("torch.autocast", return_value=nullcontext()):
            notes = model.transcribe(audio)
        return _as_parts(zip(notes.onsets, notes.offsets, notes.pitches, strict=True))

    return transcribe


PEERS = {"basic-pitch": basic_pitch, "harmonica": harmonica}


def _as_parts(rows: Iterable[tuple[float, float, int]]) -> tuple[Part, ...]:
    notes = (Note(float(onset), float(offset), int(pitch)) for onset, offset, pitch in sorted(rows))
    return (Part("other", "other", tuple(notes)),)
