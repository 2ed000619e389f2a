"""Play notes on a bank of single sounds, with the slides, slurs and vibrato that samples lack."""

from dataclasses import dataclass, replace

import numpy as np
import soxr
from numpy.random import Generator
from numpy.typing import NDArray
from scipy import signal

from mimt.notes.network.envelopes import SAMPLE_RATE
from training.data.general_midi import RANGES
from training.data.songs import OFFSET, ONSET, PITCH, Notes
from training.data.sounds import Waveform
from training.mixes.material import Bank
from training.mixes.passages import USUAL_FORCE

Audio = NDArray[np.float32]

_MAX_RETUNING = 4  # semitones; further, and a sample no longer sounds like its instrument
_LAST_DAMPER = 89
_SLURRING = ("vocals", "strings", "brass", "reed", "flute")
_FRETTED = ("guitar", "bass")
# A hand stops a string sooner than a damper does.
_RELEASE_SECONDS = {"guitar": (0.01, 0.04), "bass": (0.01, 0.04), "piano": (0.02, 0.13)}


@dataclass(frozen=True, eq=False)
class Stem:
    """One player's sound and its notes. Their last column is the amplitude, not the force.

    `treble` is as `split_treble` gives it, where the sounds had any.
    """

    family: str
    audio: Audio
    notes: Notes
    treble: Audio | None = None

    def ridden(self, gain: Audio | np.float32) -> "Stem":
        """Return the sound with a fader's gain, which may move, and the notes as they are."""
        treble = None if self.treble is None else self.treble * gain
        return Stem(self.family, self.audio * gain, self.notes, treble)

    def scaled(self, gain: float) -> "Stem":
        return replace(self.ridden(np.float32(gain)), notes=self.notes * [1, 1, 1, gain])


@dataclass(frozen=True)
class Touch:
    """How a player sounds every note. `expression` is the share with a slide or vibrato."""

    release_seconds: float
    damping_seconds: float | None
    expression: float
    slurring: float
    detune: float
    force_exponent: float
    brightening: float

    @classmethod
    def random(cls, family: str, rng: Generator, *, is_line: bool) -> "Touch":
        can_bend = family in (*_SLURRING, *_FRETTED, "synth")
        is_muted = family in _FRETTED and rng.random() < 0.17
        return cls(
            release_seconds=rng.uniform(*_RELEASE_SECONDS.get(family, (0.01, 0.07))),
            damping_seconds=rng.uniform(0.07, 0.5) if is_muted else None,
            expression=rng.uniform(0, 0.25 if family == "bass" else 0.8) * can_bend * is_line,
            slurring=rng.random() * (1 if family in _SLURRING else 0.3 * can_bend * is_line),
            detune=rng.uniform(0.02, 0.14 if family in _SLURRING else 0.06),
            force_exponent=rng.uniform(1.2, 2.4) if family == "piano" else rng.uniform(0.7, 1.7),
            brightening=rng.uniform(0.3, 1.5) * (family != "organ" and rng.random() < 0.5),
        )


def playable_range(bank: Bank) -> tuple[float, float]:
    lowest, highest = RANGES[bank.sounds[0].family]
    return (
        max(lowest, round(bank.pitches.min()) - _MAX_RETUNING),
        min(highest, round(bank.pitches.max()) + _MAX_RETUNING),
    )


def play(
    bank: Bank, notes: Notes, touch: Touch, tuning: float, length: int, rng: Generator
) -> Stem:
    """Return `length` samples. `tuning` is in semitones."""
    family = bank.sounds[0].family
    audio, played = np.zeros(length, np.float32), []
    size = rng.normal(0, 1.5)  # retuning samples from above or below makes a new instrument
    tilt = rng.normal(0, 0.015)
    before = np.array([-9.0, -9.0, 0.0, 0.0])
    for note in notes:
        onset, offset, pitch, force = note
        misfit = np.abs(bank.pitches - pitch - size) + 6 * np.abs(bank.forces - force)
        sound = bank.sounds[int((misfit + 2 * rng.random(len(misfit))).argmin())]
        if abs(sound.pitch - pitch) > 3 * _MAX_RETUNING or onset * SAMPLE_RATE >= length:
            continue
        is_joined = abs(onset - before[OFFSET]) < 0.04 and onset - before[ONSET] > 0.06
        step = before[PITCH] - pitch if is_joined else 0
        held = min(offset, length / SAMPLE_RATE) - onset
        shift = pitch - sound.pitch + tuning + rng.normal(0, touch.detune)
        wave, lead_seconds = _voiced(sound, shift, held, step, touch, rng)
        if family in _FRETTED and rng.random() < 0.6:
            wave = _plucked_elsewhere(wave, pitch, rng)
        if touch.brightening:
            wave = _brightened(wave, pitch, (force / USUAL_FORCE) ** touch.brightening)
        amplitude = force**touch.force_exponent * np.exp(tilt * (pitch - notes[0, PITCH]))
        add_at(audio, wave * np.float32(amplitude / sound.level), onset - lead_seconds)
        if family == "guitar":  # with no key to lift, its note lasts until the string is still
            offset += 1.5 * touch.release_seconds
        played.append((onset, min(offset, onset + len(wave) / SAMPLE_RATE), pitch, amplitude))
        before = note
    return Stem(family, audio, np.array(played).reshape(-1, 4))


def add_at(audio: Audio, wave: Audio, seconds: float, rate: int = SAMPLE_RATE) -> None:
    start = round(seconds * rate)
    wave = wave[max(0, -start) : max(0, len(audio) - start)]
    audio[max(0, start) :][: len(wave)] += wave


def retuned(samples: NDArray[np.generic], semitones: float, length: int) -> Audio:
    """Return at most `length` samples, played faster or slower as on a tape."""
    speed = 2 ** (semitones / 12)
    source = samples[: int(length * speed) + 4].astype(np.float32)
    return soxr.resample(source, SAMPLE_RATE * speed, SAMPLE_RATE, "QQ")[:length]


def decay(length: int, seconds: float, rate: int = SAMPLE_RATE) -> Audio:
    return np.exp(np.arange(length, dtype=np.float32) / np.float32(-seconds * rate))


def _voiced(
    sound: Waveform, shift: float, held: float, step: float, touch: Touch, rng: Generator
) -> tuple[Audio, float]:
    """Return one note, and how early it starts. `step` is the interval from the last, or 0."""
    release = touch.release_seconds
    if sound.family == "piano":  # long strings take longer to stop, and the top has no dampers
        release = 0.25 if sound.pitch > _LAST_DAMPER else release * 2 ** ((60 - sound.pitch) / 40)
    length = int((held + 4 * release) * SAMPLE_RATE)
    is_slurred = step != 0 and rng.random() < touch.slurring
    # A player in mid-phrase speaks sooner than a sampled note, which swells from silence.
    is_prompt = is_slurred or (sound.family in _SLURRING and rng.random() < 0.5)
    skip = min(int(rng.uniform(0.02, 0.2) * SAMPLE_RATE), len(sound.audio) // 8) * is_prompt
    if rng.random() < touch.expression:
        wave = _bent(sound.audio[skip:], shift, length, step * is_slurred, rng)
    else:
        wave = retuned(sound.audio[skip:], shift, length)
    rise = min(len(wave), int(rng.uniform(0.008, 0.075) * SAMPLE_RATE)) * is_prompt
    wave[:rise] *= np.linspace(0, 1, rise, dtype=np.float32)
    if sound.family in _SLURRING and rng.random() < 0.5:
        wave *= _breath(len(wave), rng)
    if touch.damping_seconds:
        wave *= decay(len(wave), max(touch.damping_seconds, held / 3))
    tail = wave[min(int(held * SAMPLE_RATE), max(0, len(wave) - 600)) :]
    tail *= decay(len(tail), min(release, max(len(tail), 1) / SAMPLE_RATE / 4))
    # A note that fades in is heard to begin halfway up, when it takes over from the last.
    return wave, rise / 2 / SAMPLE_RATE


def _breath(length: int, rng: Generator) -> Audio:
    """Return a gain that wanders as breath and bow do, which must not be taken for new notes."""
    points = np.exp(
        rng.normal(0, rng.uniform(0.05, 0.3), 2 + length // int(rng.uniform(1500, 5000)))
    )
    places = np.linspace(0, len(points) - 1, length // 64 + 1)
    return np.repeat(np.interp(places, np.arange(len(points)), points).astype("f"), 64)[:length]


def _bent(
    samples: NDArray[np.generic], shift: float, length: int, step: float, rng: Generator
) -> Audio:
    coarse = 32  # samples between points of the pitch curve
    time = np.arange(0, length + coarse, coarse) / SAMPLE_RATE
    start = np.clip(step, -3, 3) if step else _scoop(rng)
    curve = shift + start * np.exp(-time / rng.uniform(0.01, 0.04))
    vibrato = np.sin(time * rng.uniform(28, 44) + rng.uniform(0, 6)) * np.minimum(time / 0.3, 1)
    speeds = 2 ** ((curve + 0.6 * rng.random() ** 2 * vibrato) / 12)
    places = np.cumsum(np.repeat(speeds, coarse)[:length])
    places = places[places < len(samples) - 1]
    whole = places.astype(np.intp)
    left, right = samples[whole].astype(np.float32), samples[whole + 1].astype(np.float32)
    return left + (places - whole).astype(np.float32) * (right - left)


def _scoop(rng: Generator) -> float:
    return rng.uniform(-1.5, 0.4) if rng.random() < 0.4 else 0.0


def _brightened(wave: Audio, pitch: float, gain: float) -> Audio:
    """Scale the upper harmonics: a harder note is brighter, though a bank may have one layer."""
    pole = np.exp(-2 * np.pi * 2 * _hertz(pitch) / SAMPLE_RATE)
    low = signal.lfilter(np.array([1 - pole], np.float32), np.array([1, -pole], np.float32), wave)
    return low + np.float32(gain) * (wave - low)


def _hertz(pitch: float) -> float:
    return 440 * 2 ** ((pitch - 69) / 12)


def _plucked_elsewhere(wave: Audio, pitch: float, rng: Generator) -> Audio:
    """Where a string is plucked, or the pickup sits, weakens some harmonics: a comb filter."""
    period = SAMPLE_RATE / _hertz(pitch)
    delay, depth = max(1, int(period * rng.uniform(0.08, 0.4))), rng.uniform(-0.6, 0.6)
    combed = wave.copy()
    combed[delay:] += np.float32(depth) * wave[:-delay]
    return combed
