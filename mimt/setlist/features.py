"""What tells a song from talk, tuning and applause, twice a second."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy import fft
from scipy.ndimage import maximum_filter1d, minimum_filter1d, uniform_filter1d

Array = NDArray[np.float32]

# A telephone's band is enough to tell them apart, and an hour then takes about two seconds.
SAMPLE_RATE = 8000
STEP_SECONDS = 0.5
FRAMES_PER_STEP = 16
_HOP = round(SAMPLE_RATE * STEP_SECONDS / FRAMES_PER_STEP)
# In an eighth of a second a note's partials stand still, and a spoken vowel's glide.
_WINDOW = 1024
_HZ = fft.rfftfreq(_WINDOW, 1 / SAMPLE_RATE)
_PARTIALS = slice(*np.searchsorted(_HZ, (70, 2500)))
_CHROMA = np.eye(12, dtype="f")[np.rint(12 * np.log2(_HZ[_PARTIALS] / 440)).astype(int) % 12]
_BAND_STARTS = np.searchsorted(_HZ, np.geomspace(40, 3000, 16))
# The frames that a frame is compared with: the first that does not overlap it, and a later one.
_LAGS = (4, 12)
_FRAMES_PER_BLOCK = 2048
# Beats and half bars, from 0.25 s to 2 s, in frames.
PULSE_LAGS = slice(8, 65)
_PULSE_FRAMES = 12 * FRAMES_PER_STEP
# The stretches on each side of a step that it is judged by, in steps.
_CONTEXTS = (3, 12)


@dataclass(frozen=True)
class Analysis:
    """Each has a row for each step. `pulse` is the autocorrelation of the onsets around it."""

    features: Array
    chroma: Array
    pulse: Array


def analyse(samples: Array) -> Analysis:
    """Take mono sound of any level at `SAMPLE_RATE`."""
    count = max(1, len(samples) // (_HOP * FRAMES_PER_STEP)) * FRAMES_PER_STEP
    blocks = [_frames(samples, at, count) for at in range(0, count, _FRAMES_PER_BLOCK)]
    bands, tonality, chroma = (np.concatenate(columns) for columns in zip(*blocks, strict=True))
    bands /= np.percentile(_by_step(bands.sum(axis=1)).mean(axis=1), 90) + 1e-20
    level = np.log10(bands.sum(axis=1) + 1e-6)
    rises = np.diff(np.log10(bands + 1e-6), axis=0, prepend=np.nan)
    rises = np.nan_to_num(rises).clip(0, 1)
    flux, pulse = rises.mean(axis=1), _pulse(rises.mean(axis=1))
    quarters = _by_step(bands).mean(axis=1).reshape(-1, 4, 4).sum(axis=2) + 1e-9
    chroma = _by_step(chroma).mean(axis=1)
    own = np.column_stack(
        [
            _by_step(level).mean(axis=1),
            _by_step(level).std(axis=1),
            _by_step(maximum_filter1d(level, 32) - minimum_filter1d(level, 32)).mean(axis=1),
            np.log10(quarters / quarters.sum(axis=1, keepdims=True) + 1e-3),
            _by_step(tonality).mean(axis=1),
            _by_step(flux).mean(axis=1),
            _by_step(flux).max(axis=1),
            _by_step(rises[:, :5].mean(axis=1)).mean(axis=1),
            pulse.max(axis=1),
            pulse.std(axis=1),
            # A player who tunes stays on one pitch.
            *(_entropy(uniform_filter1d(chroma, steps, axis=0)) for steps in (1, 5, 15)),
        ]
    )
    return Analysis(_in_context(own.astype("f")), chroma, pulse)


def _frames(samples: Array, first: int, count: int) -> tuple[Array, Array, Array]:
    """Return a block's power by band, how tonal and steady it is, and its chroma."""
    before = max(_LAGS)
    start = (first - before) * _HOP - _WINDOW // 2
    length = (before + min(_FRAMES_PER_BLOCK, count - first) - 1) * _HOP + _WINDOW
    sound = np.zeros(length, "f")
    taken = samples[max(start, 0) : start + length]
    sound[max(-start, 0) :][: len(taken)] = taken
    windows = sliding_window_view(sound, _WINDOW)[::_HOP] * np.hanning(_WINDOW).astype("f")
    spectra = np.abs(fft.rfft(windows))
    partials = spectra[:, _PARTIALS]
    logs = np.log(partials + 3e-3 * partials.max(axis=1, keepdims=True) + 1e-12)
    peaks = (logs - uniform_filter1d(logs, 15, axis=1)).clip(0)
    shape = peaks - peaks.mean(axis=1, keepdims=True)
    peakiness = np.sqrt(np.einsum("ij,ij->i", shape, shape))
    shape /= peakiness[:, None] + 1e-3
    steadiness = [np.einsum("ij,ij->i", shape[before:], shape[before - n : -n]) for n in _LAGS]
    chroma = (np.sqrt(partials) * peaks)[before:] @ _CHROMA
    bands = np.add.reduceat(spectra[before:] ** 2, _BAND_STARTS, axis=1)
    return bands, np.column_stack([peakiness[before:], *steadiness]), chroma


def _by_step(frames: Array) -> Array:
    return frames.reshape(-1, FRAMES_PER_STEP, *frames.shape[1:])


def _pulse(flux: Array) -> Array:
    onsets = np.pad(flux - uniform_filter1d(flux, FRAMES_PER_STEP), _PULSE_FRAMES // 2)
    around = sliding_window_view(onsets, _PULSE_FRAMES)[FRAMES_PER_STEP // 2 :: FRAMES_PER_STEP]
    echoes = fft.irfft(np.abs(fft.rfft(around, 2 * _PULSE_FRAMES)) ** 2)
    return (echoes[:, PULSE_LAGS] / (echoes[:, :1] + 1e-9)).astype("f")


def _entropy(chroma: Array) -> Array:
    shares = chroma.clip(0) ** 2 + 1e-20
    shares /= shares.sum(axis=1, keepdims=True)
    return -(shares * np.log(shares + 1e-9)).sum(axis=1)


def _in_context(own: Array) -> Array:
    """Beside each step's features, put their means before it and after it."""
    means = [
        uniform_filter1d(own, steps, axis=0, origin=origin)
        for steps in _CONTEXTS
        for origin in ((steps - 1) // 2, -(steps // 2))
    ]
    return np.hstack([own, *means])
