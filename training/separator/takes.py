"""The stems that examples are remixed from: rendered or read once, and kept on disk."""

import hashlib
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cache, partial
from pathlib import Path

import numpy as np
import soxr
from scipy import fft
from tqdm import tqdm

from mimt.audio.decoding import stream_file
from mimt.errors import MimtError, blaming
from mimt.separation import spectra
from mimt.separation.bands import STEMS
from mimt.separation.stem_files import MIXTURE, OTHER, find_stem_files, sort_stem_files
from training.data.sounds import Waveform, are_stored, load_sounds, store_sounds
from training.detector.preparation import fingerprint, prepare_material
from training.detector.recipe import DetectorRecipe
from training.mixes import styles
from training.mixes.band import Band
from training.mixes.material import Material, pick
from training.mixes.sound.sampler import Audio
from training.mixes.sound.studio import SPOILT_SAMPLES, in_one_room
from training.mixes.sound.top_octave import treble_spectrum
from training.separator.recipe import Bands

# At this rate, a window of this length has the bins and frames of mimt's own. Sounds of 32 kHz are
# taken for it as they are: that only makes them 3% faster.
WINDOW = 3072
SAMPLE_RATE = spectra.SAMPLE_RATE * WINDOW / spectra.WINDOW

_RENDERED_SAMPLES = 96_000  # four and a half seconds, once the spoilt ones are gone
_TAKES_PER_FOLDER = 250  # an interrupted run loses no more than these
_HELD_OUT_ONE_IN = 10
# Whole bands, mostly: a soloist leaves nothing to separate.
_STYLES = {
    styles.rock_band: 0.68, styles.as_arranged: 0.13, styles.piano: 0.06,
    styles.metal_band: 0.06, styles.guitar: 0.04, styles.ensemble: 0.03,
}  # fmt: skip

Take = dict[str, Waveform]  # by stem; a sound's samples divided by its level are the stem


@dataclass
class Takes:
    training: list[Take] = field(default_factory=list)
    validation: list[Take] = field(default_factory=list)


def band_takes(bands: Bands, sounds: DetectorRecipe, data: Path, folder: Path) -> Takes:
    """Validation's takes share no instrument, singer or song with training's."""
    material = cache(partial(prepare_material, sounds, data, folder))
    key = hashlib.sha256(repr((sounds.sources, sounds.validation.held_out)).encode()).hexdigest()

    def rendered(side: int, numbers: range) -> Iterator[Waveform]:
        for number in tqdm(numbers, f"rendering takes from {numbers.start}"):
            rng = np.random.default_rng([side, number])
            for stem, audio in _played(material()[side], rng).items():
                yield Waveform(str(number), stem, audio)

    sides: list[list[Take]] = [[], []]
    for side, count in enumerate((bands.takes, bands.validation_takes)):
        for first in range(0, count, _TAKES_PER_FOLDER):
            numbers = range(first, min(count, first + _TAKES_PER_FOLDER))
            name = f"wide-takes-{key[:12]}-{side}-{numbers.start}-{numbers.stop}"
            sides[side] += stored_takes(partial(rendered, side, numbers), folder / name)
    return Takes(*sides)


def _played(material: Material, rng: np.random.Generator) -> dict[str, Audio]:
    band = Band(material, _RENDERED_SAMPLES, rng.normal(0, 0.3), rng)
    pick(list(_STYLES), rng, list(_STYLES.values()))(band)
    if not band.stems:
        return {}
    sums: dict[str, np.ndarray] = {}
    spectra, filters = in_one_room(band.stems, band.length, material, rng)
    for player, spectrum, shape in zip(band.stems, spectra, filters, strict=True):
        stem = _stem_for(player.family)
        treble = treble_spectrum([player], spectrum[None], shape[None], rng)
        sums[stem] = sums.get(stem, 0) + np.concatenate([(spectrum * shape)[:-1], treble])
    return {stem: fft.irfft(spectrum)[2 * SPOILT_SAMPLES :] for stem, spectrum in sums.items()}


def multitrack_takes(root: Path, folder: Path) -> Takes:
    """Read every folder of stems under `root`. Those in `test`, or else a tenth, validate."""
    key = fingerprint(root)
    folders = [root, *sorted(path for path in root.rglob("*") if path.is_dir())]
    songs = [song for song in folders if len(sort_stem_files(song).keys() - {MIXTURE}) > 1]
    if not songs:
        raise MimtError(f"{root}: no folder of stems in it, such as song/vocals.wav, song/bass.wav")
    tests = [song for song in songs if "test" in song.relative_to(root).parts[:-1]]
    held_out = tests if 0 < len(tests) < len(songs) else songs[1::_HELD_OUT_ONE_IN]
    takes = Takes()
    for number, song in enumerate(tqdm(songs, f"preparing {root.name}")):
        side = takes.validation if song in held_out else takes.training
        side += stored_takes(partial(_recorded, song), folder / f"wide-multitrack-{key}-{number}")
    return takes


def _recorded(song: Path) -> Iterator[Waveform]:
    tracks = defaultdict(list)
    for family, paths in find_stem_files(song).items():
        for path in paths:
            with blaming(path), stream_file(path) as stream:
                mono = np.concatenate([block.mean(axis=1) for block in stream.blocks])
            tracks[_stem_for(family)].append(soxr.resample(mono, stream.sample_rate, SAMPLE_RATE))
    length = max(len(track) for own in tracks.values() for track in own)
    for stem, own in tracks.items():
        yield Waveform(
            song.name, stem, np.sum([np.pad(t, (0, length - len(t))) for t in own], axis=0)
        )


def _stem_for(family: str) -> str:
    return family if family in STEMS else OTHER


def stored_takes(make: Callable[[], Iterator[Waveform]], folder: Path) -> list[Take]:
    if not are_stored(folder):
        store_sounds((sound for sound in make() if np.abs(sound.audio).max() > 1e-5), folder)
    takes: dict[str, Take] = defaultdict(dict)
    for sound in load_sounds(folder):
        takes[sound.instrument][sound.family] = sound
    return list(takes.values())
