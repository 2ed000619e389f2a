"""Real voices: labelled from their pitch track, and re-sung to new melodies with a vocoder."""

import zlib
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby, repeat
from pathlib import Path

import numpy as np
import pyworld
from numpy.typing import NDArray
from scipy import ndimage

from mimt.music.viterbi import cheapest_path
from mimt.notes.network.envelopes import SAMPLE_RATE
from training.data.performances import read_performances
from training.data.sounds import Label, Waveform

Curve = NDArray[np.float64]

_STEP = 0.01  # seconds between values of a pitch track
_MIN_NOTE_STEPS = 9  # anything shorter is an ornament
_NOTE_CHANGE_COST = 7.0  # as much as 70 ms a semitone off: vibrato must not count as notes
_LONGEST_SCOOP, _WIDEST_SCOOP = 0.175, 3  # seconds, and semitones
_MAJOR = (0, 2, 4, 5, 7, 9, 11)
_RESUNG_VERSIONS = 2


def read_singing(source: Path) -> Iterator[Waveform]:
    """Yield each unaccompanied recording as it is, and again with melodies that we know."""
    for take in read_performances(source, family="vocals"):
        audio = take.audio.astype(np.float64)
        rough, times = pyworld.dio(audio, SAMPLE_RATE, 65, 1000, 3, _STEP * 1000, 2, 0.2)
        hz = pyworld.stonemask(audio, rough, times, SAMPLE_RATE)
        sung = np.where(hz > 0, 69 + 12 * np.log2(np.maximum(hz, 1) / 440), np.nan)
        volume = np.sqrt(ndimage.uniform_filter1d(audio**2, SAMPLE_RATE // 40).clip(0))
        volume = volume[np.minimum((times * SAMPLE_RATE).astype(int), len(audio) - 1)]
        sung[volume < 0.04 * np.percentile(volume, 95)] = np.nan  # breaths, and the next singer
        labels = _as_sung(take.labels, sung) if take.labels else notes_of_pitch_track(sung, volume)
        if not labels:
            continue
        yield replace(take, labels=labels)
        rng = np.random.default_rng(zlib.crc32(take.instrument.encode()))
        envelope = pyworld.cheaptrick(audio, hz, times, SAMPLE_RATE)
        for _ in range(_RESUNG_VERSIONS):
            steps, paced = _new_pace(labels, len(hz), rng)
            melody = _new_melody(paced, rng)
            pitch = _sing(melody, sung[steps], paced, rng)
            resung = _vocode(envelope[steps], pitch, hz[steps] > 0, rng)
            level = float(resung.std() / audio.std()) * take.level
            yield replace(take, audio=resung.astype(np.float32), labels=melody, level=level)


def notes_of_pitch_track(sung: Curve, volume: Curve) -> list[Label]:
    """Fit steady semitones to a track of MIDI pitches, which is NaN where nothing is sung."""
    pitches = np.arange(36, 90)
    costs = np.minimum(np.abs(sung[:, None] - pitches), 1.5) ** 1.5
    costs = np.column_stack([np.nan_to_num(costs, nan=1.5), np.isfinite(sung) * 1.5])
    changes = _NOTE_CHANGE_COST * (1 - np.eye(costs.shape[1]))
    path = np.array(cheapest_path(costs, repeat(changes)))
    smooth = ndimage.uniform_filter1d(volume, 3)
    # A consonant between two notes of one pitch shows as a dip in the volume.
    around = ndimage.grey_closing(smooth, 21)
    dips = (smooth < 0.5 * around) & (smooth == ndimage.minimum_filter1d(smooth, 15))
    path[ndimage.binary_dilation(dips, iterations=1)] = len(pitches)
    labels, start = [], 0
    for state, run in groupby(path):
        end = start + len(list(run))
        if state < len(pitches) and end - start >= _MIN_NOTE_STEPS:
            labels.append((start * _STEP, end * _STEP, int(pitches[state]), "vocals"))
        start = end
    return _without_scoops(labels)


def _without_scoops(labels: list[Label]) -> list[Label]:
    """A syllable that begins a little flat and soon rises is written as the note it rises to."""
    joined: list[Label] = []
    for index, note in enumerate(labels):
        if index and joined[-1] is labels[index - 1]:
            onset, offset, pitch, _ = joined[-1]
            starts_syllable = index < 2 or onset - labels[index - 2][1] > _STEP / 2
            is_brief = offset - onset < min(_LONGEST_SCOOP, note[1] - note[0])
            rises = note[0] - offset < _STEP / 2 and 0 < note[2] - pitch <= _WIDEST_SCOOP
            if starts_syllable and is_brief and rises:
                joined[-1] = (onset, *note[1:])
                continue
        joined.append(note)
    return joined


def _steps(label: Label) -> slice:
    return slice(round(label[0] / _STEP), round(label[1] / _STEP))


def _as_sung(labels: list[Label], sung: Curve) -> list[Label]:
    """Where the singer was clearly off the written pitch, label what was sung."""
    corrected = []
    for label in labels:
        heard = sung[_steps(label)]
        heard = heard[len(heard) // 4 :]  # past the scoop
        error = float(np.nanmedian(heard)) - label[2] if np.isfinite(heard).any() else 0.0
        shift = round(error) if 0.75 < abs(error) < 4 else 0
        corrected.append((label[0], label[1], label[2] + shift, label[3]))
    return corrected


def _new_pace(
    labels: list[Label], count: int, rng: np.random.Generator
) -> tuple[NDArray[np.intp], list[Label]]:
    """Sing each note longer or shorter. Return the old step for each new one, and the labels."""
    edges = np.unique([0, *(label[0] for label in labels), count * _STEP])
    stretches = np.exp(rng.uniform(-0.4, 0.15) + rng.normal(0, 0.25, len(edges) - 1))
    moved = np.append(0, np.cumsum(np.diff(edges) * stretches))
    steps = np.interp(np.arange(0, moved[-1], _STEP), moved, edges) / _STEP
    times = np.interp([label[:2] for label in labels], edges, moved).tolist()
    paced = [(on, off, *label[2:]) for (on, off), label in zip(times, labels, strict=True)]
    return steps.round().astype(int).clip(max=count - 1), paced


def _new_melody(labels: list[Label], rng: np.random.Generator) -> list[Label]:
    """Keep the rhythm of the words, and walk through a scale near the singer's register."""
    centre = np.clip(np.median([label[2] for label in labels]) + rng.uniform(-2, 9), 48, 74)
    tonic = rng.integers(12)
    scale = [p for p in range(int(centre) - 7, int(centre) + 8) if (p - tonic) % 12 in _MAJOR]
    place = len(scale) // 2
    melody: list[Label] = []
    for onset, offset, _, family in labels:
        is_slurred = bool(melody) and onset - melody[-1][1] < _STEP / 2
        moves = (-3, -2, -1, -1, -1, 1, 1, 1, 2, 3) + (0,) * (1 if is_slurred else 4)
        move = int(rng.choice(moves))
        place += move if 0 <= place + move < len(scale) else -move
        melody.append((onset, offset, scale[place], family))
    return melody


def _sing(melody: list[Label], sung: Curve, labels: list[Label], rng: np.random.Generator) -> Curve:
    """Return a pitch track with the scoops, glides, falls and vibrato of a pop singer."""
    pitch = np.full(len(sung), float(melody[0][2]))
    wobble = np.zeros(len(sung))
    looseness = rng.uniform(0.1, 0.3)  # in semitones; one in five of PJS's notes is half of one off
    for note, original in zip(melody, labels, strict=True):
        span = _steps(note)
        time = np.arange(len(pitch[span])) * _STEP
        length = note[1] - note[0]
        pitch[max(0, span.start - 1) :] = note[2] + np.clip(rng.normal(0, looseness), -0.5, 0.5)
        scoop = rng.uniform(-3, 0.7) * np.exp(
            -time / rng.uniform(0.02, min(0.09, length / 3 + 0.02))
        )
        fall = rng.uniform(-3, 0.5) * np.exp((time - length) / 0.035)
        vibrato = np.clip(time / 0.3 - 0.5, 0, 1) * np.sin(time * rng.uniform(30, 43))
        pitch[span] += scoop * (rng.random() < 0.55) + fall * (rng.random() < 0.25)
        wobble[span] = vibrato * rng.uniform(0, 1) ** 2
        wobble[span] += rng.normal(0, 2 * looseness) * (time / max(length, 0.3) - 0.5)  # a sag
        wobble[span] += 0.5 * np.nan_to_num(sung[span] - original[2]).clip(-0.8, 0.8)
    drift = ndimage.gaussian_filter1d(rng.normal(0, 0.7, len(sung)), 8)
    return ndimage.gaussian_filter1d(pitch, rng.uniform(1.5, 3)) + wobble + drift


def _vocode(
    envelope: Curve, pitch: Curve, voiced: NDArray[np.bool_], rng: np.random.Generator
) -> Curve:
    """Synthesise with another throat's size and breathiness."""
    bins = np.arange(envelope.shape[1])
    formants = np.minimum(bins / rng.uniform(0.92, 1.22), bins[-1]).round().astype(int)
    breath = rng.uniform(0.005, 0.08) + rng.uniform(0.3, 0.9) * (bins / bins[-1]) ** 1.2
    aperiodicity = np.where(voiced[:, None], breath, 1.0)
    hz = 440 * 2 ** ((pitch - 69) / 12) * voiced
    warped = np.ascontiguousarray(envelope[:, formants])
    return pyworld.synthesize(hz, warped, aperiodicity, SAMPLE_RATE, _STEP * 1000)
