"""Separate takes that training never met, as mimt itself would."""

from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import soxr

from mimt.evaluation.figures.stems import clip_sdr
from mimt.separation import spectra
from mimt.separation.splitting import split
from mimt.separation.trained import TrainedSeparator
from training.separator.takes import SAMPLE_RATE, Take


def validate(model: Path, takes: Iterable[Take]) -> dict[str, list[float]]:
    """Return each stem's SDR in dB, on every take in which it plays beside another."""
    separator, figures = TrainedSeparator(model), defaultdict(list)
    for take in (take for take in takes if len(take) > 1):
        columns = np.stack([sound.audio / np.float32(sound.level) for sound in take.values()], 1)
        stems = soxr.resample(columns.astype(np.float32), SAMPLE_RATE, spectra.SAMPLE_RATE).T
        blocks = split([stems.sum(axis=0, keepdims=True)], spectra.SAMPLE_RATE, separator)
        found = dict(zip(separator.stems, np.concatenate(list(blocks), axis=-1), strict=True))
        for name, stem in zip(take, stems, strict=True):
            figures[name].append(clip_sdr(stem, found[name][0]))
    return {name: figures[name] for name in separator.stems if name in figures}
