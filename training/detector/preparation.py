"""Turn a recipe's sources into stored sounds, once."""

import hashlib
from collections.abc import Callable, Iterator
from pathlib import Path

from tqdm import tqdm

from mimt.errors import MimtError
from training.data.hydrogen import read_hydrogen_kit
from training.data.nsynth import read_nsynth
from training.data.performances import read_recordings
from training.data.pop_singer import read_speaker
from training.data.samples import read_impulses, read_samples
from training.data.singing import read_singing
from training.data.songs import read_songs
from training.data.soundfonts import read_soundfont
from training.data.sounds import Waveform, are_stored, load_sounds, store_sounds
from training.detector.recipe import DetectorRecipe, Sources
from training.mixes.material import Material, split_material

PREPARED = "prepared"  # the folder, within a run's own

_READERS: dict[str, Callable[[Path], Iterator[Waveform]]] = {
    "nsynth": read_nsynth,
    "samples": read_samples,
    "soundfonts": read_soundfont,
    "hydrogen": read_hydrogen_kit,
    "impulses": read_impulses,
    "singing": read_singing,
    "speakers": read_speaker,
    "recordings": read_recordings,
}
# Named apart from folders that an earlier release filled: with no treble, or with other labels.
_SUFFIXES = {"samples": "-wide", "soundfonts": "-wide", "hydrogen": "-wide", "singing": "-scoops"}


def prepare_material(recipe: DetectorRecipe, data: Path, cache: Path) -> tuple[Material, Material]:
    """Return the material for training, and that for validation."""
    sounds = prepare_sounds(recipe.sources, data, cache)
    sources = recipe.sources.midi
    songs = [song for source in sources for song in read_songs(data / source.path.expanduser())]
    training, validation = split_material(sounds, songs, recipe.validation.held_out)
    training.styles = validation.styles = recipe.styles
    return training, validation


def prepare_sounds(sources: Sources, data: Path, cache: Path) -> dict[str, list[Waveform]]:
    """Return the sounds by kind of source, reading only the sources that are new or changed."""
    sounds: dict[str, list[Waveform]] = {kind: [] for kind in _READERS}
    for kind, read in _READERS.items():
        for source in getattr(sources, kind):
            path = (data / source.path.expanduser()).resolve()
            folder = cache / f"{kind}{_SUFFIXES.get(kind, '')}-{fingerprint(path)}"
            if not are_stored(folder):
                store_sounds(tqdm(read(path), f"preparing {path.name}", unit=" sounds"), folder)
            if not (found := load_sounds(folder)):
                raise MimtError(f"{path}: holds nothing that can be read as {kind}")
            sounds[kind] += found
    return sounds


def fingerprint(path: Path) -> str:
    if not path.exists():
        raise MimtError(f"{path}: no such file or folder")
    digest = hashlib.sha256()
    for file in sorted(path.rglob("*")) if path.is_dir() else [path]:
        status = file.stat()
        digest.update(repr((str(file), status.st_size, status.st_mtime_ns)).encode())
    return digest.hexdigest()[:16]
