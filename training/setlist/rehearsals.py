"""Put rehearsals and gigs together, and score the songs that are found in them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import soxr
from numpy.random import Generator
from scipy import signal

from mimt.setlist import Song
from mimt.setlist.features import SAMPLE_RATE, Array
from training.mixes.material import pick
from training.setlist.material import Material

# A song is found if both of its ends are, within this. That covers the finder's margins.
TOLERANCE_SECONDS = 4.0


@dataclass(frozen=True)
class Rehearsal:
    """`stops` are the silences within songs."""

    samples: Array
    songs: list[Song]
    stops: list[tuple[float, float]]


def rehearse(material: Material, count: int, rng: Generator) -> Rehearsal:
    """Different songs, with 3 to 40 s of talk, tuning, applause and waiting between them."""
    pieces: list[Array] = []
    stops: list[tuple[float, float]] = []
    songs = []
    # From a desk's clean feed to a phone whose gain control makes talk as loud as the band.
    between_db = rng.uniform(-25, 0)
    for number in rng.permutation(len(material.songs))[:count]:
        if pieces or rng.random() < 0.6:
            pieces.append(_interlude(material, between_db, rng))
        start = sum(map(len, pieces)) / SAMPLE_RATE
        song = _with_dynamics(_at_level(material.songs[number], rng.uniform(-8, 0)), rng)
        if rng.random() < 0.3:
            at, length = rng.integers(len(song) // 5, 4 * len(song) // 5), rng.uniform(0.5, 4)
            song = np.insert(song, at, np.zeros(round(length * SAMPLE_RATE)))
            stops.append((start + at / SAMPLE_RATE, start + at / SAMPLE_RATE + length))
        pieces.append(song)
        songs.append(Song(start, start + len(song) / SAMPLE_RATE))
    if not pieces or rng.random() < 0.6:
        pieces.append(_interlude(material, between_db, rng))
    return Rehearsal(_recorded(np.concatenate(pieces), rng), songs, stops)


def _at_level(sound: np.ndarray, decibels: float) -> Array:
    return sound * np.float32(10 ** (decibels / 20) / (sound.std() + 1e-9))


def _with_dynamics(song: Array, rng: Generator) -> Array:
    corners = np.linspace(0, len(song), rng.integers(2, 8))
    decibels = -rng.exponential(4, len(corners)).clip(0, 24)
    return song * np.interp(np.arange(len(song)), corners, 10 ** (decibels / 20)).astype("f")


def _interlude(material: Material, decibels: float, rng: Generator) -> Array:
    total = np.zeros(round(np.exp(rng.uniform(np.log(3), np.log(40))) * SAMPLE_RATE), "f")
    # A second layer goes on at the same time: one tunes while another talks.
    for layer in range(1 + (rng.random() < 0.35)):
        at = round(rng.exponential(0.5 + 3 * layer) * SAMPLE_RATE)
        while at < len(total):
            kinds = (material.tuning, material.applause, material.strokes)
            sound = (
                _talk(material, rng)
                if rng.random() < 0.4
                else pick(kinds[rng.choice(3, p=(0.5, 0.35, 0.15))], rng)
            )
            sound = _at_level(sound, decibels + rng.normal(0, 4))[: len(total) - at]
            total[at : at + len(sound)] += sound * (rng.random() < 0.88)
            at += len(sound) + round(rng.exponential(1) * SAMPLE_RATE)
    return total


def _talk(material: Material, rng: Generator) -> Array:
    """The recorded speakers are few, so they are played higher and lower."""
    speaker = pick(material.talk, rng)
    said = np.concatenate(
        [pick(speaker, rng)[: 8 * SAMPLE_RATE] for _ in range(rng.integers(1, 4))]
    )
    return soxr.resample(said, rng.uniform(0.72, 1.1), 1)


def _recorded(dry: Array, rng: Generator) -> Array:
    """Add a room, a microphone's colour, hiss and an amplifier's hum."""
    time = np.arange(SAMPLE_RATE) / SAMPLE_RATE
    echoes = _at_level(rng.normal(size=len(time)) * 10 ** (-3 * time / rng.uniform(0.2, 1.5)), 0)
    room = echoes * 10 ** (rng.uniform(-30, 3) / 20) / np.sqrt(len(time))
    room[0] += 1
    gains = 10 ** (rng.normal(0, 4, 6) / 20)
    colour = signal.firwin2(255, (0, 100, 300, 900, 2000, 4000), gains, fs=SAMPLE_RATE)
    if rng.random() < 0.3:  # a phone hears no bass
        colour = signal.sosfilt(
            signal.butter(2, rng.uniform(80, 250), "high", fs=SAMPLE_RATE, output="sos"), colour
        )
    sound = signal.oaconvolve(dry, np.convolve(room, colour).astype("f"))[127:][: len(dry)]
    if rng.random() < 0.85:
        hiss = signal.lfilter([1], [1, -rng.uniform(0, 0.98)], rng.normal(size=len(sound)))
        sound += _at_level(hiss.astype("f"), rng.uniform(-65, -28))
    if rng.random() < 0.3:
        harmonics = np.arange(1, 12)[:, None]
        waves = np.sin(2 * np.pi * rng.choice((50, 60)) * harmonics * time)
        hum = (waves * rng.random((11, 1)) / harmonics).sum(axis=0).astype("f")
        sound += np.resize(_at_level(hum, rng.uniform(-55, -28)), len(sound))
    return sound / np.abs(sound).max()


def figures(outcomes: Iterable[tuple[Sequence[Song], Sequence[Song]]]) -> dict[str, float]:
    """Score pairs of true and found songs, each of one recording."""
    counts, matched, total, kept, played = [], 0, 0, 0.0, 0.0
    for true, found in outcomes:
        counts.append(len(true) == len(found))
        total += len(true) + len(found)
        for song in true:
            errors = (max(abs(song.start - f.start), abs(song.end - f.end)) for f in found)
            matched += min(errors, default=np.inf) <= TOLERANCE_SECONDS
            kept += sum(max(0, min(song.end, f.end) - max(song.start, f.start)) for f in found)
            played += song.end - song.start
    return {
        "song F1": 2 * matched / max(total, 1),
        "right number of songs": float(np.mean(counts)),
        "music kept": kept / max(played, 1),
    }
