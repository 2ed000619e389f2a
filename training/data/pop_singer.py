"""A speaking voice made to sing English as a pop singer does, so that every note is known.

The recorded singers have few clusters of consonants, diphthongs or long scoops. A detector that has
not met those takes each for a new note.
"""

import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Self

import numpy as np
import pyworld
from numpy.random import Generator
from numpy.typing import NDArray
from scipy import ndimage
from scipy.interpolate import interp1d
from scipy.special import expit

from mimt.notes.network.envelopes import SAMPLE_RATE
from training.data.sounds import Label, Waveform
from training.data.speech import Speaker, phonemes, vowels_in
from training.data.syllables import STEP, Curve, SpokenLine, spoken_line
from training.data.verses import line_of_words, scale_around, tune_for

Tune = Sequence[Sequence[Label]]  # the notes of each syllable

_VERSES, _LINES_IN_VERSE, _SINGINGS = 24, 8, 4
_TRIES_PER_LINE = 4
_SLOWNESS = 1.4  # so that no weak syllable is swallowed
_PIPER_LAG = 0.04  # seconds by which a phoneme is heard before its token
_LEAD_SECONDS = 0.4  # before a line's first vowel, for its consonants and a breath
_ABOVE_SPEECH = (0, 15)  # semitones, to the middle of a tune
_MIDDLES = (47, 71)


def read_speaker(path: Path) -> Iterator[Waveform]:
    """Yield verses that a Piper voice sings, each several times and with another throat."""
    speaker, rng = Speaker(path), np.random.default_rng(zlib.crc32(path.name.encode()))
    spoken = _spoken_lines(speaker, rng)
    for verse in range(_VERSES):
        lines = list(islice(spoken, _LINES_IN_VERSE))
        for _ in range(_SINGINGS if lines else 0):
            audio, labels = sung_verse(lines, rng)
            name = f"{path.stem}/{verse}"
            yield Waveform(name, "vocals", audio, level=float(audio.std()), labels=labels)


def _spoken_lines(speaker: Speaker, rng: Generator) -> Iterator[SpokenLine]:
    for _ in range(_TRIES_PER_LINE * _VERSES * _LINES_IN_VERSE):
        ipa = " ".join(phonemes(line_of_words(rng)))
        speech, edges = speaker.speak(ipa, SAMPLE_RATE, _SLOWNESS)
        # A stress mark takes up the first part of its vowel.
        spans = [(first - (ipa[first - 1] in "ˈˌ"), stop) for first, stop in vowels_in(ipa)]
        if line := spoken_line(speech, edges[np.array(spans)] - _PIPER_LAG):
            yield line


def sung_verse(
    lines: Sequence[SpokenLine], rng: Generator
) -> tuple[NDArray[np.float32], list[Label]]:
    spoken = np.median(np.concatenate([line.hz[line.hz > 0] for line in lines]))
    middle = 69 + 12 * np.log2(spoken / 440) + rng.uniform(*_ABOVE_SPEECH)
    scale, throat = scale_around(round(np.clip(middle, *_MIDDLES)), rng), _Throat.random(rng)
    pieces: list[Curve] = []
    labels: list[Label] = []
    for line in lines:
        tune = tune_for(len(line.vowels), scale, _LEAD_SECONDS, rng)
        audio, notes = _sung_line(line, tune, throat, rng)
        start = sum(map(len, pieces)) / SAMPLE_RATE
        labels += [(start + on, start + off, pitch, family) for on, off, pitch, family in notes]
        pieces += [audio, np.zeros(int(rng.uniform(0, 0.8) ** 2 * SAMPLE_RATE))]
    return np.concatenate(pieces).astype(np.float32), labels


@dataclass(frozen=True)
class _Throat:
    """`tilt` is in dB an octave. `levelling` is how much of speech's unevenness is sung away."""

    size: float
    tilt: float
    breath: float
    levelling: float
    scoops: float
    vibrato: float
    looseness: float

    @classmethod
    def random(cls, rng: Generator) -> Self:
        return cls(
            size=rng.uniform(0.88, 1.17),
            tilt=rng.uniform(-1, 3),
            breath=rng.uniform(0.05, 0.45) ** 2,
            levelling=rng.uniform(0.2, 0.7),
            scoops=rng.uniform(0.15, 0.7),
            vibrato=rng.random() ** 2,
            looseness=rng.uniform(0.08, 0.25),
        )


def _sung_line(
    line: SpokenLine, tune: Tune, throat: _Throat, rng: Generator
) -> tuple[Curve, list[Label]]:
    sung, spoken = _timing(line, tune, rng)
    times = np.arange(0, sung[-1] + 0.05, STEP)
    frames = (np.interp(times, sung, spoken) / STEP).clip(0, len(line.hz) - 1)
    # Each syllable has four moments, of which the last is the end of its vowel.
    vowels = sung[1:-1].reshape(-1, 4)[:, [0, 3]].ravel()
    in_vowel = vowels.searchsorted(times, "right") % 2 == 1
    is_voiced = in_vowel | (line.hz[frames.round().astype(int)] > 0)
    is_voiced &= (times >= sung[0]) & (times < sung[-1])
    pitch = _pitch_track(tune, times, throat, rng)
    pitch -= rng.uniform(0, 1.5) * ndimage.gaussian_filter1d(1.0 - in_vowel, 1.5)  # at a consonant
    envelope = _envelope(line, frames, in_vowel, throat, rng)
    envelope *= (expit((times - sung[0]) / 0.006) * expit((sung[-1] - times) / 0.012))[:, None] ** 2
    if rng.random() < 0.5:
        breath = np.exp(-(((times - sung[0] / 2) / (sung[0] / 3)) ** 2)) * 10 ** rng.uniform(-4, -2)
        envelope += breath[:, None] * np.sqrt(envelope.mean(axis=0) * envelope.mean())
    noise = line.aperiodicity[frames.round().astype(int)]
    steady = 0.005 + throat.breath + 0.5 * np.linspace(0, 1, noise.shape[1]) ** 2
    noise = np.where(in_vowel[:, None], np.minimum(noise + throat.breath / 2, steady), noise)
    hz = 440 * 2 ** ((pitch - 69) / 12) * is_voiced
    audio = pyworld.synthesize(hz, envelope + 1e-14, noise.clip(max=1), SAMPLE_RATE, 1000 * STEP)
    return audio, [_while_voiced(note, is_voiced) for notes in tune for note in notes]


def _timing(line: SpokenLine, tune: Tune, rng: Generator) -> tuple[Curve, Curve]:
    """Return moments of the singing, and of the speech. A vowel begins with its note."""
    pace, (first, last) = rng.uniform(0.8, 1.3), line.span
    lead = min(pace * (line.vowels[0, 0] - first), 0.6 * _LEAD_SECONDS)
    sung, spoken = [tune[0][0][0] - lead - 1e-3], [first]
    for (start, fullest, end), notes, resumes in zip(
        line.vowels, tune, (*line.vowels[1:, 0], last), strict=True
    ):
        onset, due = notes[0][0], notes[-1][1]
        closing = due - min(pace * (resumes - end), 0.45 * (due - notes[-1][0])) - 1e-3
        # A singer dwells on a vowel's fullest moment, and leaves the rest of it to the end.
        left = fullest + rng.uniform(0.1, 0.5) * (end - fullest)
        ease = (closing - onset) * rng.uniform(0.25, 0.45)
        closes = min((end - left) * rng.uniform(1, 3), ease)
        sung += [onset, onset + min(fullest - start, ease), closing - closes, closing]
        spoken += [start, fullest, left, end]
    return np.array([*sung, tune[-1][-1][1]]), np.array([*spoken, last])


def _pitch_track(tune: Tune, times: Curve, throat: _Throat, rng: Generator) -> Curve:
    pitch, wobble = np.full(len(times), float(tune[0][0][2])), np.zeros(len(times))
    for notes in tune:
        for note in notes:
            since, length = times - note[0], note[1] - note[0]
            own = np.full(len(times), note[2] + np.clip(rng.normal(0, throat.looseness), -0.4, 0.4))
            if note is notes[0] and rng.random() < throat.scoops:
                lasts = rng.uniform(0.02, min(0.17, 0.4 * length))
                own += rng.uniform(-3, 0.6) * expit((lasts - since) / rng.uniform(0.012, 0.035))
            if note is notes[-1] and rng.random() < (0.5 if notes is tune[-1] else 0.15):
                lasts = rng.uniform(0.02, min(0.15, 0.3 * length))
                own += rng.uniform(-4, 0.5) * expit((since - length + lasts) / 0.025)
            own += rng.normal(0, 2 * throat.looseness) * (since / max(length, 0.3) - 0.5)  # a sag
            is_on = since >= (-np.inf if note is tune[0][0] else -rng.uniform(0, 0.05))
            vibrato = (since / 0.3 - 0.5).clip(0, 1) * np.sin(since * rng.uniform(30, 42))
            pitch[is_on], wobble[is_on] = own[is_on], throat.vibrato * vibrato[is_on]
    drift = _wandering(len(times), 7, rng) * 0.1 + _wandering(len(times), 1, rng) * 0.06
    glides = ndimage.gaussian_filter1d(pitch, rng.uniform(1, 3))
    return glides + ndimage.gaussian_filter1d(wobble, 1) + drift


def _envelope(
    line: SpokenLine, frames: Curve, in_vowel: NDArray[np.bool_], throat: _Throat, rng: Generator
) -> Curve:
    """Return the power spectra. A held vowel keeps moving a little, in its colour and its level."""
    bins = np.arange(line.envelope.shape[1])
    sizes = throat.size * np.exp(0.015 * _wandering(len(frames), 12, rng))
    formants = (bins / sizes[:, None]).round().astype(int).clip(max=bins[-1])
    between = interp1d(range(len(line.hz)), 10 * np.log10(line.envelope), axis=0)
    levels = np.take_along_axis(between(frames), formants, axis=1)
    power = 10 * np.log10((10 ** (levels / 10)).sum(axis=1))
    vowels = np.flatnonzero(in_vowel)
    uneven = np.interp(range(len(frames)), vowels, power[vowels]) - np.median(power[vowels])
    gain = -throat.levelling * ndimage.gaussian_filter1d(uneven, 4).clip(-15, 15)
    gain += 2 * _wandering(len(frames), 20, rng) + 0.7 * _wandering(len(frames), 3, rng)
    tilt = throat.tilt * ndimage.gaussian_filter1d(in_vowel * 1.0, 2)
    tilt += 0.6 * _wandering(len(frames), 15, rng)
    octaves = np.log2((bins / bins[-1] * SAMPLE_RATE / 2).clip(300, 4000) / 500)
    return np.ascontiguousarray(10 ** ((levels + gain[:, None] + tilt[:, None] * octaves) / 10))


def _while_voiced(note: Label, is_voiced: NDArray[np.bool_]) -> Label:
    """A note lasts through the consonants that carry its pitch, and ends at one that does not."""
    first, stop = (int(np.ceil(time / STEP)) for time in note[:2])
    silent = np.flatnonzero(~is_voiced[first + 1 : stop])
    return (note[0], (first + 1 + int(silent[0])) * STEP if len(silent) else note[1], *note[2:])


def _wandering(count: int, width: float, rng: Generator) -> Curve:
    """Return smooth noise with a standard deviation of about 1."""
    return ndimage.gaussian_filter1d(rng.standard_normal(count), width) * 1.88 * np.sqrt(width)
