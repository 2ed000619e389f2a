"""Learn a piano's keys from a recording of each in turn, from low to high."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from mimt.audio.recording import Recording
from mimt.errors import MimtError
from mimt.notes.papers import steps
from mimt.notes.papers.dictionary import segment_spectrum, spectral_rises
from mimt.notes.papers.key_spectra import BINS, KeySpectra
from mimt.notes.papers.steps import KEYS, RATE, Samples

_MIN_KEYS = 12
_MIN_RISE = 0.02  # the top keys are far quieter than the middle ones
_MIN_GROWTH = 1.5  # a struck key makes the sound louder; a falling damper does not
_MIN_REPEAT = 0.25  # of the first stroke's hammer noise; strings that only beat make none
_LOOK = RATE // 10
_PITCH_SAMPLES = RATE // 2
# Against a fit from 0 to 1, what it costs to take a stroke for noise, a repeat, or after a gap.
_NOISE_FIT, _REPEAT_COST, _GAP_COST = 0.2, 0.25, 0.25


@dataclass(frozen=True)
class Calibration:
    """`missed` lie between the lowest and highest keys heard, and borrow a neighbour's sound."""

    keys: KeySpectra
    missed: list[int]
    repeated: list[int]


def calibrate(recording: Recording, tuning: float) -> Calibration:
    samples = steps.in_standard_tuning(recording, tuning)
    onsets = [o for o in spectral_rises(samples, _MIN_RISE) if _grows(samples, o)]
    strokes = np.split(samples, onsets)[1:]
    heard: KeySpectra = {}
    hammers: dict[int, float] = {}
    repeated = []
    for stroke, key in zip(strokes, _keys_in_turn(_fits(strokes)), strict=True):
        hammer = _hammer_noise(stroke)
        if key is None or hammer < _MIN_REPEAT * hammers.get(key, 0):
            continue
        if key in heard:
            repeated.append(key)
        # Of a key struck twice, the second try is the one meant.
        heard[key], hammers[key] = segment_spectrum(stroke), hammer
    if len(heard) < max(_MIN_KEYS, len(strokes) / 2):
        raise MimtError(
            f"only {len(heard)} keys were heard in rising order;"
            " play every key once, from low to high, about one a second"
        )
    compass = range(min(heard), max(heard) + 1)
    keys = {key: _borrowed(heard, key) for key in compass}
    return Calibration(keys, [key for key in compass if key not in heard], sorted(set(repeated)))


def _grows(samples: Samples, onset: int) -> bool:
    """Judged on the differences between samples, in which an attack outweighs a ringing bass."""
    before = np.diff(samples[max(0, onset - _LOOK) : max(0, onset - _LOOK // 5)])
    after = np.diff(samples[onset : onset + _LOOK])
    return not len(before) or after.std() > _MIN_GROWTH * before.std()


def _hammer_noise(stroke: Samples) -> float:
    """Return the level between the partials, at the start."""
    return float(np.median(segment_spectrum(stroke[: _LOOK // 2])))


def _fits(strokes: list[Samples]) -> NDArray[np.float64]:
    """Return how well each stroke's peaks lie on each key's partials, with its best key at 1."""
    hz = np.arange(RATE // 2 + 1)
    combs = np.zeros((len(KEYS), len(hz)))
    for comb, key in zip(combs, KEYS, strict=True):
        stiffness = max(1e-4, 3e-4 * 2 ** ((key - 60) / 8))  # typical of pianos (Fletcher, 1964)
        for n in range(1, 17):
            partial = 440 * 2 ** ((key - 69) / 12) * n * np.sqrt(1 + stiffness * n**2)
            comb += np.exp(-0.5 * ((hz - partial) / (1 + 0.01 * partial)) ** 2) / n**0.7
    combs = combs - ndimage.uniform_filter1d(combs, 201) * 0.5
    combs /= np.linalg.norm(combs / np.sqrt(1 + 0.01 * hz), axis=1, keepdims=True)
    fits = np.zeros((len(strokes), len(KEYS)))
    for fit, stroke in zip(fits, strokes, strict=True):
        levels = np.sqrt(steps.spectrum(stroke[:_PITCH_SAMPLES])[1])
        peaks = (levels - ndimage.uniform_filter1d(levels, 101)).clip(0)
        fit[:] = combs @ (peaks / np.sqrt(1 + 0.01 * hz))
    return fits / (fits.max(axis=1, keepdims=True, initial=0) + 1e-9)


def _keys_in_turn(fits: NDArray[np.float64]) -> list[int | None]:
    """Return each stroke's key, or None for a noise, so that the keys best rise one by one."""
    step = np.arange(len(KEYS)) - np.arange(len(KEYS))[:, None]
    costs = np.select(
        [step < 0, step == 0, step > 1], [np.inf, _REPEAT_COST, _GAP_COST + 0.02 * step]
    )
    costs = np.vstack([costs, np.zeros(len(KEYS))])  # the last row: before any key
    totals, choices = np.append(np.full(len(KEYS), -np.inf), 0), []
    for fit in fits:
        moves = totals[:, None] - costs
        as_key, as_noise = np.append(moves.max(axis=0) + fit, -np.inf), totals + _NOISE_FIT
        choices.append(np.where(as_key > as_noise, np.append(moves.argmax(axis=0), -1), -1))
        totals = np.maximum(as_key, as_noise)
    state = int(totals.argmax())
    keys: list[int | None] = []
    for sources in reversed(choices):
        keys.append(KEYS[state] if sources[state] >= 0 else None)
        state = int(sources[state]) if sources[state] >= 0 else state
    return keys[::-1]


def _borrowed(heard: KeySpectra, key: int) -> Samples:
    nearest = min(heard, key=lambda other: abs(other - key))
    bins = np.arange(BINS)
    return np.interp(bins * 2 ** ((nearest - key) / 12), bins, heard[nearest], right=0).astype("f")
