"""Takes from real music without stems: an earlier separator's outputs stand in for them.

Remixed across songs, they teach more than the teacher knew (RemixIT; Tzinis et al., 2022).
"""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import soxr
from tqdm import tqdm

from mimt.errors import MimtError
from mimt.separation import spectra
from mimt.separation.bands import STEMS
from mimt.separation.stem_files import OTHER
from mimt.separation.trained import TrainedSeparator
from training.data.archives import AUDIO_SUFFIXES, decode, read_files, with_suffix
from training.data.sounds import Waveform
from training.detector.preparation import fingerprint
from training.detector.recipe import Music
from training.separator.takes import SAMPLE_RATE, Take, stored_takes

_TAKE_SAMPLES = 12 * spectra.SAMPLE_RATE  # as much as mimt separates at a time
_MIN_LEVEL = 1e-3


def music_takes(source: Music, data: Path, folder: Path, teacher: Path | None) -> list[Take]:
    path = (data / source.path.expanduser()).resolve()
    if teacher is None:
        raise MimtError(f"{path}: music needs a separator to split it; give one with --init")
    key = source.cache_key(teacher)
    split = partial(_split, path, source, TrainedSeparator(teacher))
    if not (takes := stored_takes(split, folder / f"wide-split-{fingerprint(path)}-{key}")):
        raise MimtError(f"{path}: holds no music as {', '.join(AUDIO_SUFFIXES)}")
    return takes


def _split(path: Path, source: Music, teacher: TrainedSeparator) -> Iterator[Waveform]:
    files = read_files(path, with_suffix(*AUDIO_SUFFIXES))
    for name, content in tqdm(files, f"splitting {path.name}", unit=" pieces"):
        audio = source.middle_of(decode(name, content, spectra.SAMPLE_RATE), spectra.SAMPLE_RATE)
        for start in range(0, len(audio) - _TAKE_SAMPLES + 1, _TAKE_SAMPLES):
            if (passage := audio[start : start + _TAKE_SAMPLES]).std() > _MIN_LEVEL:
                for stem, samples in _stems(passage, teacher, source.is_instrumental).items():
                    resampled = soxr.resample(samples, spectra.SAMPLE_RATE, SAMPLE_RATE)
                    yield Waveform(f"{name} {start}", stem, resampled)


def _stems(
    passage: spectra.Samples, teacher: TrainedSeparator, is_instrumental: bool
) -> dict[str, spectra.Samples]:
    mix = spectra.spectra_of(passage[None])
    masks = dict(zip(STEMS, teacher.masks(mix)[:, 0], strict=True))
    if is_instrumental:  # the one thing that is known better than the teacher knows it
        masks[OTHER] = masks[OTHER] + masks.pop("vocals")
    samples = spectra.overlap_added(mix * np.stack(list(masks.values())))
    return dict(zip(masks, samples[:, spectra.WINDOW : -spectra.WINDOW], strict=True))
