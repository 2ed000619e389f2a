"""Draw one labelled mix."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.random import Generator
from scipy import fft

from mimt.audio.recording import Recording
from mimt.errors import MimtError
from mimt.notes.network.envelopes import SAMPLE_RATE
from mimt.notes.network.treble import WIDE_RATE
from training.data.songs import OFFSET, ONSET, Notes
from training.data.sounds import Waveform
from training.mixes.band import Band
from training.mixes.material import Material, pick
from training.mixes.overdubs import overdub, retuned_parts
from training.mixes.sound.sampler import Audio, add_at, retuned
from training.mixes.sound.studio import SPOILT_SAMPLES, mix_down, rms
from training.mixes.sound.top_octave import Spectra, joined
from training.mixes.styles import STYLES

_RECORDINGS_SHARE = 0.5  # the mixes keep a fine-tuned detector from forgetting other instruments
_MUSIC_SHARE = 0.2
_ATTEMPTS = 200


@dataclass(frozen=True, eq=False)
class Mix:
    """Audio at unit RMS, and each player's family and notes, with amplitudes (NaN if unknown).

    `treble` is as `split_treble` gives it. `stems` returns the players' own sound by family.
    """

    audio: Audio
    parts: list[tuple[str, Notes]]
    treble: Audio | None = None
    stems: Callable[[], dict[str, Audio]] = dict

    def recording(self) -> Recording:
        if self.treble is None:
            return Recording(self.audio, SAMPLE_RATE)
        return Recording(joined(self.audio, self.treble), WIDE_RATE)


def draw_mix(material: Material, length: int, rng: Generator) -> Mix:
    """Return `length` samples of a labelled recording or of a band put together at random."""
    has_players = bool(material.banks or material.voices)
    for _ in range(_ATTEMPTS):
        if material.recordings and (not has_players or rng.random() < _RECORDINGS_SHARE):
            weights = [len(recording.audio) for recording in material.recordings]
            return _excerpt(pick(material.recordings, rng, weights), length, rng)
        rendered = fft.next_fast_len(length + SPOILT_SAMPLES, real=True)
        band = Band(material, rendered, rng.normal(0, 0.08), rng)
        if material.music and (not has_players or rng.random() < _MUSIC_SHARE):
            return _overdubbed(band, length)
        shares = [material.styles.get(style.__name__, share) for style, share in STYLES.items()]
        pick(list(STYLES), rng, shares)(band)
        start = rendered - length
        if any((stem.notes[:, ONSET] > start / SAMPLE_RATE).any() for stem in band.stems):
            audio, treble, placed = mix_down(band.stems, rendered, material, rng)
            parts = [(stem.family, stem.notes) for stem in band.stems]
            stems = partial(_by_family, [family for family, _ in parts], placed, length)
            return _normalised(
                Mix(audio[start:], parts, treble[start:], stems), start / SAMPLE_RATE
            )
    raise MimtError("the sources hold too few notes to make a mix from")


def _by_family(families: list[str], spectra: Spectra, length: int) -> dict[str, Audio]:
    return {
        family: fft.irfft(spectra[np.equal(families, family)].sum(axis=0))[-length:]
        for family in dict.fromkeys(families)
    }


def _excerpt(recording: Waveform, length: int, rng: Generator) -> Mix:
    start, shift = rng.integers(max(1, len(recording.audio) - length // 2)), rng.integers(-2, 3)
    audio = np.zeros(length, np.float32)
    add_at(audio, retuned(recording.audio[start:], float(shift), length), 0)
    parts = retuned_parts(recording.labels, start / SAMPLE_RATE, int(shift), length / SAMPLE_RATE)
    return _normalised(Mix(audio, parts), 0)


def _overdubbed(band: Band, length: int) -> Mix:
    parts, start = overdub(band), band.length - length
    audio, treble, _ = mix_down(band.stems, band.length, band.material, band.rng)
    parts += [(stem.family, stem.notes) for stem in band.stems]
    return _normalised(Mix(audio[start:], parts, treble[start:]), start / SAMPLE_RATE)


def _normalised(mix: Mix, start: float) -> Mix:
    gain, seconds, heard = np.float32(1 / rms(mix.audio)), len(mix.audio) / SAMPLE_RATE, []
    for family, notes in mix.parts:
        notes = (notes - [start, start, 0, 0]) * [1, 1, 1, gain]
        if len(notes := notes[(notes[:, OFFSET] > 0) & (notes[:, ONSET] < seconds)]):
            heard.append((family, notes))
    treble = None if mix.treble is None else mix.treble * gain
    return replace(mix, audio=(mix.audio * gain).astype(np.float32), parts=heard, treble=treble)
