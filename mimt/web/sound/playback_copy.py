"""The sound that the page plays: a WAV, in which every browser seeks to the exact sample."""

import io
import wave
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from mimt.audio import load_recording
from mimt.errors import MimtError
from mimt.storage.files import write_atomically

# A small file can decode to hours of sound, and a page cannot hold the notes of a whole concert.
MAX_MINUTES = 30
_FULL_SCALE = 32_767


def check_length(seconds: float) -> None:
    if seconds > 60 * MAX_MINUTES:
        raise MimtError(
            f"it is longer than the page's limit of {MAX_MINUTES} minutes; "
            "`mimt transcribe` takes longer recordings"
        )


def write_playback_copy(upload: Path, copy: Path) -> None:
    recording = load_recording(upload, end=60 * MAX_MINUTES + 1)
    check_length(recording.seconds)
    content = io.BytesIO()
    with wave.open(content, "wb") as file:
        file.setparams((1, 2, recording.sample_rate, 0, "NONE", ""))
        file.writeframes(as_pcm(recording.samples))
    write_atomically(copy, content.getvalue())


def as_pcm(samples: NDArray[np.float32]) -> bytes:
    return (samples.clip(-1, 1) * _FULL_SCALE).astype(np.int16).tobytes()


def read_passage(copy: Path, start: float, end: float) -> tuple[NDArray[np.float32], int]:
    """Return the samples between two times, silent outside the recording, and their rate."""
    with wave.open(str(copy)) as file:
        rate, length = file.getframerate(), file.getnframes()
        first, last = round(start * rate), round(end * rate)
        samples = np.zeros(last - first, np.float32)
        if (begin := max(first, 0)) < (stop := min(last, length)):
            file.setpos(begin)
            held = np.frombuffer(file.readframes(stop - begin), np.int16)
            samples[begin - first : begin - first + len(held)] = held / _FULL_SCALE
    return samples, rate
