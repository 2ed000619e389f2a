"""Play whole arrangements with the detector's sampled band, and keep what the detector hears."""

import pickle
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.random import Generator
from scipy import fft

from mimt.form.spectrogram import Spectrogram, spectrogram_of
from mimt.music.transcription import Note, Part, Transcription
from mimt.notes.detectors import choose_detector, detect
from mimt.notes.network.activations import Activations
from mimt.notes.network.envelopes import SAMPLE_RATE
from mimt.notes.settings import Request
from mimt.separation.stems import bundled_masks
from mimt.storage.files import write_atomically
from training.data.songs import FORCE, OFFSET, ONSET, PITCH, Notes
from training.form.arrangements import BEATS_PER_BAR, Arrangement, Planted
from training.mixes.band import Band
from training.mixes.material import Material
from training.mixes.mixing import Mix
from training.mixes.sound.studio import mix_down

_BEAT_ERROR_SECONDS = 0.01  # as the beat tracker's
_LOOSE_SECONDS = 0.008


@dataclass(frozen=True, eq=False)
class Take:
    """`played` is the truth, and `draft` the detector's parts on nearly the true beats."""

    name: str
    played: Transcription
    planted: list[Planted]
    syllables: list[tuple[float, str]]
    draft: Transcription
    activations: Activations
    spectrogram: Spectrogram


def takes_of(songs: Iterable[Arrangement], material: Material, cache: Path) -> Iterator[Take]:
    for song in songs:
        path = cache / f"{song.name}.pickle"
        if not path.exists():
            rng = np.random.default_rng(zlib.crc32(song.name.encode()))
            write_atomically(path, pickle.dumps(_take(song, material, rng)))
        yield pickle.loads(path.read_bytes())


def _take(song: Arrangement, material: Material, rng: Generator) -> Take:
    length = fft.next_fast_len(int((song.beats[-1] + 3) * SAMPLE_RATE), real=True)
    band = Band(material, length, 0.0, rng)
    for family, notes in song.tracks.items():
        if family == "drums":
            band.drum_as_written(_loosened(notes, rng), rng.uniform(-4, 0))
        elif family == "guitar":
            drive = rng.uniform(5, 28) if rng.random() < 0.65 else None
            players = 1 + (drive is not None and rng.random() < 0.5)
            band.play(family, notes, rng.uniform(-4, 1), drive_db=drive, players=players)
        else:
            band.play(family, notes, {"vocals": 1, "bass": rng.uniform(-7, 0)}.get(family, -4))
    audio, treble, _ = mix_down(band.stems, length, material, rng)
    recording = Mix(audio.astype("f"), [], treble.astype("f")).recording()
    detection = detect(choose_detector("default"), recording, Request(stems=bundled_masks()))
    assert detection.activations
    parts = tuple(Part(stem.family, stem.family, _as_notes(stem.notes)) for stem in band.stems)  # type: ignore[arg-type]
    tracked = song.beats + rng.normal(0, _BEAT_ERROR_SECONDS, len(song.beats))
    return Take(
        song.name,
        _on_beats(parts, song.beats),
        song.planted,
        song.syllables,
        _on_beats(detection.parts, tracked),
        detection.activations,
        spectrogram_of(recording, 440),
    )


def _loosened(notes: Notes, rng: Generator) -> Notes:
    loose = notes.copy()
    loose[:, ONSET] += rng.normal(0, _LOOSE_SECONDS, len(notes))
    loose[:, FORCE] = (notes[:, FORCE] * rng.uniform(0.8, 1.15, len(notes))).clip(0.2, 1)
    return loose


def _as_notes(notes: Notes) -> tuple[Note, ...]:
    rows = sorted(notes.tolist())
    return tuple(Note(row[ONSET], row[OFFSET], int(row[PITCH])) for row in rows)


def _on_beats(parts: tuple[Part, ...], beats: np.ndarray) -> Transcription:
    times = tuple(beats.tolist())
    tempo = 60 / float(np.median(np.diff(beats)))
    return Transcription(
        parts=parts, beats=times, downbeats=times[::BEATS_PER_BAR], meter="4/4", tempo=tempo
    )
