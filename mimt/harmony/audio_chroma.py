"""What the sound itself says of the harmony, whatever notes were found in it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d

from mimt.audio.recording import Recording
from mimt.audio.spectra import magnitudes
from mimt.harmony.deep_chroma import BINS, chroma_session
from mimt.rhythm.features.frames import blocks
from mimt.runtime.networks import CPU

# A quarter of madmom's rate and window gives the same bins, in a fraction of the time.
_RATE, _WINDOW, _HOP, _DECIMATION = 11_025, 2048, 1102, 4
# madmom's network is not indifferent to level; this is that of a commercial recording.
_LEVEL_RMS = 0.15
_BASS_PITCHES, _CHORD_PITCHES = (33, 55), (52, 88)
# A partial counts by how far it stands above its neighbours, in this many bins.
_BACKGROUND_BINS = 21
_BLOCK_FRAMES, _MARGIN_FRAMES = 600, 8


@dataclass(frozen=True, eq=False)
class AudioChroma:
    """A row for each of `times`, and a column for each pitch class.

    `chord_tones` is madmom's deep chroma, in log odds, unless madmom is left out.
    """

    times: np.ndarray
    treble: np.ndarray
    bass: np.ndarray
    chord_tones: np.ndarray | None = None


def audio_chroma(
    recording: Recording, tuning: float, *, with_madmom: bool, device: str = CPU
) -> AudioChroma:
    # Played at this speed, the recording is in tune with A = 440 Hz.
    rate = _RATE * tuning / 440
    spectra = _levelled_spectra(recording.pieces(rate))
    times = np.arange(len(spectra)) * _HOP / rate
    loudness = np.sqrt(spectra)
    partials = np.maximum(loudness - uniform_filter1d(loudness, _BACKGROUND_BINS), 0)
    treble, bass = (partials @ _filters(*pitches) for pitches in (_CHORD_PITCHES, _BASS_PITCHES))
    if not with_madmom:
        return AudioChroma(times, treble, bass)
    tones = [
        chroma_session(device).run(None, {"magnitudes": spectra[read]})[0][kept]
        for read, kept in blocks(len(spectra), _BLOCK_FRAMES, _MARGIN_FRAMES)
    ]
    return AudioChroma(times, treble, bass, np.vstack(tones))


def _levelled_spectra(pieces: Iterable[np.ndarray]) -> np.ndarray:
    energy, count = 0.0, 0

    def measured() -> Iterator[np.ndarray]:
        nonlocal energy, count
        for piece in pieces:
            energy, count = energy + float(np.dot(piece, piece)), count + len(piece)
            yield piece

    spectra = np.vstack([block[:, :BINS].copy() for block in magnitudes(measured(), _WINDOW, _HOP)])
    spectra *= _DECIMATION * _LEVEL_RMS / (np.sqrt(energy / max(count, 1)) + 1e-9)
    return spectra


def per_beat(values: np.ndarray, times: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """Return the mean of the frames between each two edges."""
    sums = np.vstack([0 * values[:1], values.cumsum(axis=0, dtype=float)])
    step = times[1] - times[0] if len(times) > 1 else 1.0
    at = np.clip(edges / step + 0.5, 0, len(values))
    whole = np.minimum(at.astype(int), len(values) - 1)
    totals = sums[whole] + values[whole] * (at - whole)[:, None]
    return np.diff(totals, axis=0) / np.maximum(np.diff(at), 1e-6)[:, None]


def _filters(lowest: int, highest: int) -> np.ndarray:
    pitch = 69 + 12 * np.log2(np.maximum(np.arange(BINS), 1) * _RATE / _WINDOW / 440)[:, None]
    distance = np.abs((pitch - np.arange(12) + 6) % 12 - 6)
    inside = np.interp(pitch, (lowest - 2, lowest + 2, highest - 8, highest + 4), (0, 1, 1, 0))
    return (np.maximum(1 - 1.4 * distance, 0) * inside).astype(np.float32)
