"""Draw one labelled mix."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy import fft

from mimt.errors import MimtError
from mimt.notes.network.envelopes import SAMPLE_RATE
from training.data.songs import OFFSET, ONSET, Notes
from training.data.sounds import Waveform
from training.mixes.band import Band
from training.mixes.material import Material, pick
from training.mixes.sampler import Audio, add_at, retuned
from training.mixes.studio import SPOILT_SAMPLES, mix_down, rms
from training.mixes.styles import STYLES

_RECORDINGS_SHARE = 0.5  # the mixes keep a fine-tuned detector from forgetting other instruments
_ATTEMPTS = 200


@dataclass(frozen=True, eq=False)
class Mix:
    """Audio at unit RMS, and each player's family and notes, with amplitudes (NaN if unknown)."""

    audio: Audio
    parts: list[tuple[str, Notes]]


def draw_mix(material: Material, length: int, rng: Generator) -> Mix:
    """Return `length` samples of a labelled recording or of a band put together at random."""
    has_players = bool(material.banks or material.voices)
    for _ in range(_ATTEMPTS):
        if material.recordings and (not has_players or rng.random() < _RECORDINGS_SHARE):
            weights = [len(recording.audio) for recording in material.recordings]
            return _excerpt(pick(material.recordings, rng, weights), length, rng)
        rendered = fft.next_fast_len(length + SPOILT_SAMPLES, real=True)
        band = Band(material, rendered, rng.normal(0, 0.08), rng)
        pick(list(STYLES), rng, list(STYLES.values()))(band)
        start = rendered - length
        if any((stem.notes[:, ONSET] > start / SAMPLE_RATE).any() for stem in band.stems):
            audio = mix_down(band.stems, rendered, material, rng)[start:]
            parts = [(stem.family, stem.notes) for stem in band.stems]
            return _normalised(audio, parts, start / SAMPLE_RATE)
    raise MimtError("the sources hold too few notes to make a mix from")


def _excerpt(recording: Waveform, length: int, rng: Generator) -> Mix:
    start, shift = rng.integers(max(1, len(recording.audio) - length // 2)), rng.integers(-2, 3)
    audio, speed = np.zeros(length, np.float32), 2 ** (shift / 12)
    add_at(audio, retuned(recording.audio[start:], float(shift), length), 0)
    parts = []
    for family in sorted({label[3] for label in recording.labels}):
        notes = np.array([(*label[:3], np.nan) for label in recording.labels if label[3] == family])
        notes[:, :2] /= speed
        notes[:, 2] += 0 if family == "drums" else shift
        parts.append((family, notes))
    return _normalised(audio, parts, start / SAMPLE_RATE / speed)


def _normalised(audio: Audio, parts: list[tuple[str, Notes]], start: float) -> Mix:
    gain, seconds, heard = 1 / rms(audio), len(audio) / SAMPLE_RATE, []
    for family, notes in parts:
        notes = (notes - [start, start, 0, 0]) * [1, 1, 1, gain]
        if len(notes := notes[(notes[:, OFFSET] > 0) & (notes[:, ONSET] < seconds)]):
            heard.append((family, notes))
    return Mix((audio * gain).astype(np.float32), heard)
