"""Find the pitch of A that the players tuned to."""

import numpy as np
from numpy.typing import NDArray

from mimt.audio.recording import Recording

STANDARD_TUNING = 440.0

# Half a cycle of vibrato: a longer window would turn it into steady sidebands.
_WINDOW_SECONDS = 0.09
# Four windows, overlapping by half, span more than a cycle of vibrato.
_WINDOWS_PER_PROBE = 4
# Enough for a cent's precision, and it bounds the time on long recordings.
_MAX_PROBES = 400
# Below, a window is too short to resolve cents; above, partials stray from equal temperament.
_LOWEST_HZ, _HIGHEST_HZ = 100, 2000
# Drums glide, voices wobble and noise jumps; a partial that stays within this is held.
_STEADY_SEMITONES = 0.15
# -35 dB from the strongest partial: above the window's side lobes.
_WEAKEST_PARTIAL = 0.018
# Rayleigh's statistic: pitches that share no tuning pass this once in fifty times.
_MIN_AGREEMENT = 4.0


def estimate_tuning(recording: Recording) -> float:
    """Return A in Hz, within a quarter tone of 440; exactly 440 where the sound does not tell."""
    pitches = _steady_partials(recording)
    # One vote per semitone, so that a drum ringing at one pitch all night proves nothing.
    semitones, which = np.unique(np.floor(pitches + 0.5), return_inverse=True)
    if not len(semitones):
        return STANDARD_TUNING
    votes = np.zeros(len(semitones), complex)
    np.add.at(votes, which, np.exp(2j * np.pi * pitches))
    counts = np.bincount(which)
    weights = np.log1p(counts)
    verdict = (votes / counts * weights).sum()
    if abs(verdict) ** 2 / (weights**2).sum() < _MIN_AGREEMENT:
        return STANDARD_TUNING
    return round(float(STANDARD_TUNING * 2 ** (np.angle(verdict) / (2 * np.pi) / 12)), 1)


def _steady_partials(recording: Recording) -> NDArray[np.float64]:
    """Return the pitch of every held partial in probes spread over the recording."""
    length = round(_WINDOW_SECONDS * recording.sample_rate)
    offsets = np.arange(_WINDOWS_PER_PROBE)[:, None] * (length // 2) + np.arange(length)
    room = len(recording.samples) - offsets.max()
    step = max(2 * length, room // _MAX_PROBES)
    window, found = np.hanning(length), [np.zeros(0)]
    size = 1 << length.bit_length()
    bin_hz = recording.sample_rate / size
    for start in range(0, room, step):
        spectra = np.abs(np.fft.rfft(recording.samples[start + offsets] * window, size))
        peaks = [_peaks(spectrum, bin_hz) for spectrum in spectra]
        if all(map(len, peaks)):
            tracks = np.array([p[np.abs(p - peaks[0][:, None]).argmin(axis=1)] for p in peaks])
            found.append(tracks.mean(axis=0)[np.ptp(tracks, axis=0) < _STEADY_SEMITONES])
    return np.concatenate(found)


def _peaks(spectrum: NDArray[np.float64], bin_hz: float) -> NDArray[np.float64]:
    """Return the spectrum's peaks in semitones from 440 Hz, refined by a parabola."""
    bins = np.arange(int(_LOWEST_HZ / bin_hz), min(int(_HIGHEST_HZ / bin_hz), len(spectrum) - 1))
    below, level, above = (np.log(spectrum[bins + shift] + 1e-12) for shift in (-1, 0, 1))
    floor = max(level.max() + np.log(_WEAKEST_PARTIAL), np.median(level) + 1)
    peak = (level > below) & (level >= above) & (level > floor)
    shift = (below - above)[peak] / (2 * (below - 2 * level + above)[peak])
    return 12 * np.log2((bins[peak] + shift) * bin_hz / STANDARD_TUNING)
