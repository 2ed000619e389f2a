"""Thompson (2015): onsets from rises in the spectrum, then each key's spectrum taken out."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy import fft, ndimage, signal

from mimt.audio.recording import Recording
from mimt.music.transcription import Part
from mimt.notes.papers import steps
from mimt.notes.papers.key_spectra import BINS, FFT_SIZE, KeySpectra, load_key_spectra
from mimt.notes.papers.steps import RATE, Samples
from mimt.notes.settings import Request

_ONSET_WINDOW, _ONSET_HOP = 1800, 109  # the thesis's 0.11 s and 6.8 ms
_EARLY = _ONSET_WINDOW // 6  # a Hann window's content grows fastest this long before an onset
_AFTERSHOCK_SECONDS = 0.08
_SEGMENT = 2800
_RESTRUCK = 1.4  # a key that was already sounding must grow by this much
_STILL_HELD = 0.15  # of the weight with which it was struck


def detect(recording: Recording, request: Request, calibration: Path) -> tuple[Part, ...]:
    settings, keys = request.settings.dictionary, load_key_spectra(calibration)
    samples = steps.in_standard_tuning(recording, request.tuning)
    onsets = spectral_rises(samples, settings.min_rise)
    if not len(onsets):
        return ()
    ends, penalty = np.append(onsets[1:], len(samples)), settings.overshoot_penalty
    segments = [samples[onset:end] for onset, end in zip(onsets, ends, strict=True)]
    struck = _weights(np.array([segment_spectrum(s) for s in segments]), keys, penalty)
    left = _weights(np.array([segment_spectrum(s[-_SEGMENT:]) for s in segments]), keys, penalty)
    before = np.vstack([np.zeros(len(keys)), left[:-1]])
    usual = np.median((struck * (struck > _RESTRUCK * before)).max(axis=1))
    is_new = (struck > settings.min_weight * usual) & (struck > _RESTRUCK * before)
    found, pitches = [], list(keys)
    for segment, key in np.argwhere(is_new):
        last, weight = segment, struck[segment, key]
        while last + 1 < len(onsets) and not is_new[last + 1, key]:
            if struck[last + 1, key] < _STILL_HELD * weight:
                break
            last += 1
        found.append((onsets[segment], ends[last], pitches[key], weight))
    return steps.one_part(steps.as_notes(found, request.tuning), request, "piano")


def spectral_rises(samples: Samples, min_rise: float) -> NDArray[np.intp]:
    """Return the samples at which the spectrum gains most, by `min_rise` of a strong gain."""
    gains, previous = [], np.zeros((1, _ONSET_WINDOW // 2 + 1), np.float32)
    for block in steps.spectrogram(np.pad(samples, (_ONSET_WINDOW, 0)), _ONSET_WINDOW, _ONSET_HOP):
        gains.append(np.diff(block, axis=0, prepend=previous).clip(0).sum(axis=1))
        previous = block[-1:]
    curve = ndimage.gaussian_filter1d(np.concatenate(gains), 1.5)
    distance = round(_AFTERSHOCK_SECONDS * RATE / _ONSET_HOP)
    peaks, shape = signal.find_peaks(curve, distance=distance, prominence=1e-6, wlen=6 * distance)
    scores = shape["prominences"]
    strong = np.percentile(scores, 98) if len(scores) else 0
    onsets = (peaks[scores >= min_rise * strong] * _ONSET_HOP + _EARLY - _ONSET_WINDOW).clip(0)
    return np.unique(onsets[onsets < len(samples) - _ONSET_HOP])


def segment_spectrum(segment: Samples) -> Samples:
    """Return the magnitudes up to 5 kHz of a segment's start. A sine keeps its height."""
    taper = np.hanning(min(len(segment), _SEGMENT) + 2)[1:-1]
    magnitudes = np.abs(fft.rfft(segment[:_SEGMENT] * taper, FFT_SIZE))[:BINS] / taper.sum()
    return magnitudes.astype(np.float32)


def _weights(spectra: Samples, keys: KeySpectra, penalty: float) -> Samples:
    """From the lowest key up, take as much of it from each spectrum as leaves the least behind.

    With overshoot costing `penalty` times as much, the best weight is a weighted quantile.
    """
    weights, rows = np.zeros((len(spectra), len(keys)), np.float32), np.arange(len(spectra))
    for index, key in enumerate(keys.values()):
        partials = np.flatnonzero(key > 0.05 * key.max())
        ratios = spectra[:, partials] / key[partials]
        order = ratios.argsort(axis=1)
        shares = np.cumsum(key[partials][order], axis=1) / key[partials].sum()
        weights[:, index] = ratios[rows, order[rows, (shares >= 1 / (1 + penalty)).argmax(axis=1)]]
        spectra = (spectra - weights[:, index, None] * key).clip(0)
    return weights
