"""Paşmakoğlu (2010): a piano melody's onsets from the slope of its envelope, pitches by FFT."""

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, signal

from mimt.audio.recording import Recording
from mimt.music.transcription import Part
from mimt.notes.papers import steps
from mimt.notes.papers.steps import RATE, Samples
from mimt.notes.settings import HinkleySettings, Request

_JUMP = 16  # samples between the envelope's points
_LEAD = RATE // 10  # silence put first, so that a note at the very start has a rise too
_SILENCE = 0.002  # of the peak
_RELEASE_SAMPLES, _RELEASED = RATE // 4, 0.4
_BRIGHT_HZ, _BRIGHT_SHARE = 1000, 0.3
_PITCH_SAMPLES, _RINGING_SHARE, _FUNDAMENTAL_SHARE = RATE // 4, 0.3, 0.15
_AFTERSHOCK_POINTS, _AFTERSHOCK_SHARE = 140, 0.3  # strings that beat swell again within 0.14 s


def detect(recording: Recording, request: Request) -> tuple[Part, ...]:
    settings, samples = (
        request.settings.hinkley,
        steps.in_standard_tuning(recording, request.tuning),
    )
    starts, heights = _attacks(samples, settings)
    if not len(starts):
        return ()
    # A note may be no louder than the one that still rings, but its hammer is brighter.
    bright = signal.sosfilt(
        signal.butter(4, _BRIGHT_HZ, "highpass", fs=RATE, output="sos"), samples
    )
    others, rises = _attacks((bright / np.abs(bright).max()).astype(np.float32), settings)
    is_new = np.abs(others[:, None] - starts).min(axis=1) > _AFTERSHOCK_POINTS * _JUMP
    added = others[is_new & (rises > _BRIGHT_SHARE * np.median(rises))] if len(others) else others
    order = np.append(starts, added).argsort()
    starts = np.append(starts, added)[order]
    heights = np.append(heights, np.full(len(added), np.median(heights)))[order]
    ends = [*starts[1:], _last_release(samples)]
    found = (
        (start, end, _pitch(samples, start, end), height)
        for start, end, height in zip(starts, ends, heights, strict=True)
        if end > start
    )
    return steps.one_part(steps.as_notes(found, request.tuning), request, "piano")


def _attacks(
    samples: Samples, settings: HinkleySettings
) -> tuple[NDArray[np.intp], NDArray[np.float64]]:
    """Return the sample at which each note starts, and how far the envelope rises there."""
    envelope = _smoothed(_maximum_envelope(np.pad(samples, _LEAD), settings), settings)
    slopes = _slopes(envelope, settings.slope_points)
    rises = _rise_times(slopes, settings)
    if not len(rises):
        return np.empty(0, np.intp), np.empty(0)
    onsets = np.array([first + _hinkley_jump(slopes[first:end]) for first, end in rises])
    heights = envelope[rises[:, 1] - 1] - envelope[onsets]
    is_real = ~_are_spurious(onsets, heights, settings)
    return (onsets[is_real] * _JUMP - _LEAD).clip(0, len(samples) - 1), heights[is_real]


def _pitch(samples: Samples, start: int, end: int) -> int:
    """Return the strongest frequency, less what rang before, or its octave below if that grew."""
    length = min(end - start, _PITCH_SAMPLES)
    hz, after = steps.spectrum(samples[start : start + length])
    earlier = samples[max(0, start - length) : start]
    before = steps.spectrum(np.pad(earlier, (length - len(earlier), 0)))[1]
    # A key that is struck again has not grown, so some of what rang still counts.
    grown = np.maximum(after - before, _RINGING_SHARE * after) * (hz > 25)
    peak = int(grown.argmax())
    below = np.maximum(0, after - before)[round(0.49 * peak) : round(0.51 * peak) + 1].max()
    return steps.nearest_pitch(hz[peak]) - 12 * int(below > _FUNDAMENTAL_SHARE * grown[peak])


def _maximum_envelope(samples: Samples, settings: HinkleySettings) -> Samples:
    """The window trails each point, so that the envelope rises when the note begins."""
    size = round(settings.window_seconds * RATE)
    return ndimage.maximum_filter1d(np.abs(samples), size, origin=(size - 1) // 2)[::_JUMP]


def _smoothed(envelope: Samples, settings: HinkleySettings) -> NDArray[np.float64]:
    butterworth = signal.butter(2, settings.cutoff_hz, fs=RATE / _JUMP, output="sos")
    return signal.sosfiltfilt(butterworth, envelope)  # both ways, so that onsets keep their times


def _slopes(envelope: NDArray[np.float64], points: int) -> NDArray[np.float64]:
    """Return the slope per second of the least-squares line through each few points."""
    return signal.savgol_filter(envelope, points, 1, deriv=1, delta=_JUMP / RATE, mode="nearest")


def _rise_times(slopes: NDArray[np.float64], settings: HinkleySettings) -> NDArray[np.intp]:
    """Return the stretches of rising envelope, without those that are gentle on average."""
    rises = steps.runs(slopes > settings.rise_threshold)
    means = np.array([slopes[first:end].mean() for first, end in rises])
    return rises[means >= settings.mean_threshold * means.max(initial=0)]


def _hinkley_jump(slopes: NDArray[np.float64]) -> int:
    """Return where the slopes jump up: the last minimum of their cumulative sum before its peak."""
    jump = slopes.max()
    sums = np.cumsum(slopes - jump / 2)
    alarm = int((sums - np.minimum.accumulate(sums)).argmax())
    return int(sums[: alarm + 1].argmin())


def _are_spurious(
    onsets: NDArray[np.intp], heights: NDArray[np.float64], settings: HinkleySettings
) -> NDArray[np.bool_]:
    """An attack is spurious if it is low for the piece, or low beside one just before it."""
    is_close = np.diff(onsets) < _AFTERSHOCK_POINTS
    is_aftershock = np.append(False, is_close & (heights[1:] < _AFTERSHOCK_SHARE * heights[:-1]))
    return is_aftershock | (heights < settings.spurious_share * np.median(heights))


def _last_release(samples: Samples) -> int:
    """Return where the last note's damper falls, shortly before the sound is gone."""
    sizes = np.abs(samples)
    gone = int(np.flatnonzero(sizes > _SILENCE)[-1]) + 1
    first = max(0, gone - _RELEASE_SAMPLES)
    return first + int(np.flatnonzero(sizes[first:gone] > _RELEASED * sizes[first:gone].max())[-1])
