"""The steps that the papers have in common."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray
from scipy import fft, signal

from mimt.audio.recording import Recording
from mimt.music.instruments import INSTRUMENTS
from mimt.music.transcription import Note, Part
from mimt.notes.decoding.loudness import velocities
from mimt.notes.settings import Request

Samples = NDArray[np.float32]

# Every method reads the sound at this rate, retuned to A = 440. Piano keys end at 4.2 kHz.
RATE = 16_000
KEYS = range(21, 109)
_FRAMES_AT_ONCE = 1024


def in_standard_tuning(recording: Recording, tuning: float) -> Samples:
    """Return samples that, played at `RATE`, have A at 440 Hz and a peak of 1."""
    samples = recording.resampled(RATE * tuning / 440)
    return samples / max(np.abs(samples).max(initial=0), np.float32(1e-9))


def frame_means(values: Samples, size: int) -> Samples:
    return values[: len(values) // size * size].reshape(-1, size).mean(axis=1)


def runs(flags: NDArray[np.bool_]) -> NDArray[np.intp]:
    """Return the start and the end of each run of true values, as rows."""
    return np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)


def spectrum(samples: Samples, window: str = "hann") -> tuple[NDArray[np.float64], Samples]:
    """Return frequencies in Hz and their magnitudes, at most 1 Hz apart."""
    size = fft.next_fast_len(max(len(samples), RATE), real=True)
    tapered = samples * signal.get_window(window, len(samples)).astype(np.float32)
    return fft.rfftfreq(size, 1 / RATE), np.abs(fft.rfft(tapered, size))


def spectrogram(samples: Samples, window: int, hop: int) -> Iterator[Samples]:
    """Yield magnitudes as (frames, bins), a stretch at a time. Frame 0 is centred on sample 0."""
    frames = np.lib.stride_tricks.sliding_window_view(np.pad(samples, window // 2), window)[::hop]
    taper = signal.get_window("hann", window).astype(np.float32)
    for first in range(0, len(frames), _FRAMES_AT_ONCE):
        yield np.abs(fft.rfft(frames[first : first + _FRAMES_AT_ONCE] * taper))


def nearest_pitch(hz: float) -> int:
    return round(69 + 12 * np.log2(max(hz, 1) / 440))


def strongest_pitch(samples: Samples, window: str) -> int:
    hz, magnitudes = spectrum(samples, window)
    return nearest_pitch(hz[(magnitudes * (hz > 25)).argmax()])


def as_notes(found: Iterable[tuple[int, int, int, float]], tuning: float) -> list[Note]:
    """Return notes from (first sample, end sample, pitch, amplitude), on the recording's clock."""
    rows = sorted(row for row in found if row[2] in KEYS and row[1] > row[0])
    loudness = 20 * np.log10(np.array([row[3] for row in rows], np.float32) + 1e-9)
    rate = RATE * tuning / 440
    return [
        Note(int(first) / rate, int(end) / rate, int(pitch), velocity)
        for (first, end, pitch, _), velocity in zip(rows, velocities(loudness), strict=True)
    ]


def one_part(notes: list[Note], request: Request, name: str) -> tuple[Part, ...]:
    """These methods hear one player: the first that the user named, or else `name`."""
    pitched = [instrument for instrument in request.instruments if instrument.family != "drums"]
    if not notes or (request.instruments and not pitched):
        return ()
    player = pitched[0] if pitched else INSTRUMENTS[name]
    return (Part(player.name, player.family, tuple(notes)),)
