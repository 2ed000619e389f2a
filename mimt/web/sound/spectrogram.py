"""Pictures of the sound for the piano roll, with time across and semitones up."""

import io
from pathlib import Path

import numpy as np
import soxr
from numpy.typing import NDArray
from PIL import Image

from mimt.web.sound.playback_copy import read_passage

# The page's roll/backdrop.js places the tiles by these two: a tile spans every MIDI pitch.
TILE_SECONDS = 10
PITCHES = 128
ROWS_PER_SEMITONE = 3
FRAMES_PER_SECOND = 50
_RATE = 16_000
# From each pitch up, the window in samples: low semitones are close in Hz, and need a long one.
_WINDOWS = ((0, 4096), (50, 2048), (72, 1024))
_MARGIN_SECONDS = 0.5
# Decibels of full scale for black and for white, in a recording that peaks at full scale.
_DARKEST, _BRIGHTEST = -58.0, -16.0
# Music falls off towards the treble; this much gain keeps a melody as bright as its bass.
_TILT_DB_PER_OCTAVE = 2.5


def draw_tile(copy: Path, index: int, tuning: float) -> bytes:
    """Return a grey PNG of the sound from second `index * TILE_SECONDS` on."""
    start = index * TILE_SECONDS - _MARGIN_SECONDS
    samples, rate = read_passage(copy, start, start + TILE_SECONDS + 2 * _MARGIN_SECONDS)
    samples = soxr.resample(samples, rate, _RATE)
    pitches = (np.arange(PITCHES * ROWS_PER_SEMITONE) + 0.5) / ROWS_PER_SEMITONE - 0.5
    hz = tuning * 2 ** ((pitches - 69) / 12)
    levels = np.zeros((len(pitches), TILE_SECONDS * FRAMES_PER_SECOND))
    for lowest, window in _WINDOWS:
        rows = (pitches > lowest - 0.5) & (hz < _RATE / 2)
        levels[rows] = _amplitudes(samples, window, hz[rows])
    decibels = 20 * np.log10(levels + 1e-9) + _TILT_DB_PER_OCTAVE * (pitches[:, None] - 60) / 12
    shades = np.interp(decibels[::-1], (_DARKEST, _BRIGHTEST), (0, 1)) ** 1.5
    picture = io.BytesIO()
    Image.fromarray((255 * shades).astype(np.uint8)).save(picture, "PNG", compress_level=1)
    return picture.getvalue()


def _amplitudes(samples: NDArray[np.float32], window: int, hz: np.ndarray) -> np.ndarray:
    times = (np.arange(TILE_SECONDS * FRAMES_PER_SECOND) + 0.5) / FRAMES_PER_SECOND
    starts = np.rint((times + _MARGIN_SECONDS) * _RATE).astype(int) - window // 2
    taper = np.hanning(window).astype(np.float32)
    frames = np.lib.stride_tricks.sliding_window_view(samples, window)[starts] * taper
    size = 2 * window
    spectra = np.abs(np.fft.rfft(frames, size)).T * 2 / taper.sum()
    below, between = np.divmod(hz * size / _RATE, 1)
    bins, weight = below.astype(int), between[:, None]
    return spectra[bins] * (1 - weight) + spectra[bins + 1] * weight
