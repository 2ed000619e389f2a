"""Moraru (2022): notes between dips in the RMS, each named by its row of harmonic peaks."""

import numpy as np
from numpy.typing import NDArray
from scipy import signal

from mimt.audio.recording import Recording
from mimt.music.transcription import Part
from mimt.notes.papers import steps
from mimt.notes.papers.steps import RATE, Samples
from mimt.notes.settings import HarmonicPeaksSettings, Request

_LOWEST_HZ = 16.35
_NARROWING = 1.1  # each harmonic that is found makes the search for the next more exact


def detect(recording: Recording, request: Request) -> tuple[Part, ...]:
    settings = request.settings.harmonic_peaks
    samples = steps.in_standard_tuning(recording, request.tuning)
    size = round(settings.frame_seconds * RATE)
    rms = np.sqrt(steps.frame_means(samples**2, size))
    if not rms.any():
        return ()
    ranked = np.sort(rms[rms > 0])
    count = max(1, min(settings.extreme_frames, len(ranked) // 4))
    loud = _loud_stretches(rms > (ranked[:count].mean() + ranked[-count]) / 2, settings)
    found = []
    for (first, end), limit in zip(loud, [*loud[1:, 0], len(rms)], strict=False):
        if hz := _fundamental(_peaks(samples[first * size : end * size], settings), settings):
            # A note lasts until the next one, or until it has died away.
            silent = np.flatnonzero(rms[end:limit] < ranked[count - 1])
            last = end + silent[0] if len(silent) else limit
            found.append((first * size, last * size, steps.nearest_pitch(hz), rms[first:end].max()))
    return steps.one_part(steps.as_notes(found, request.tuning), request, "other")


def _loud_stretches(
    is_loud: NDArray[np.bool_], settings: HarmonicPeaksSettings
) -> NDArray[np.intp]:
    for first, end in steps.runs(~is_loud):
        if first and (end - first) * settings.frame_seconds < settings.min_silence_seconds:
            is_loud[first:end] = True
    return steps.runs(is_loud)


def _peaks(samples: Samples, settings: HarmonicPeaksSettings) -> NDArray[np.float64]:
    hz, magnitudes = steps.spectrum(samples)
    threshold = magnitudes.mean() + settings.peak_deviations * magnitudes.std()
    peaks = hz[signal.find_peaks(magnitudes, threshold)[0]]
    return peaks[peaks > _LOWEST_HZ]


def _fundamental(peaks: NDArray[np.float64], settings: HarmonicPeaksSettings) -> float | None:
    """Return the lowest peak whose multiples are peaks too, for as far as there are peaks."""
    for candidate in peaks:
        hz, tolerance = float(candidate), settings.tolerance
        for number in range(2, settings.harmonics + 1):
            reach = max(hz * tolerance, 2)
            if number * hz - reach > peaks[-1]:
                return hz
            nearest = peaks[np.abs(peaks - number * hz).argmin()]
            if abs(nearest - number * hz) > reach:
                break
            hz += (nearest / number - hz) / number
            tolerance /= _NARROWING
        else:
            return hz
    return None
