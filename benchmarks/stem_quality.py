"""Whole-clip SDR and speed of a separator, without the minutes that BSS Eval takes.

python -m benchmarks.stem_quality SET_DIR [--separator NAME] [--stereo]
--stereo mixes the true stems anew, placed as in training, for a set that is in mono.
"""

import argparse
import time
from pathlib import Path

import numpy as np

from mimt.cli.work.reports import table
from mimt.evaluation import find_clips
from mimt.evaluation.figures.stems import clip_sdr, paired
from mimt.evaluation.stem_scoring import read_like, read_sound
from mimt.separation import SeparationOptions, choose_separator
from mimt.separation.bands import STEMS
from mimt.separation.spectra import Samples, overlap_added, spectra_of
from mimt.separation.splitting import split
from mimt.separation.stem_files import OTHER, find_stem_files
from training.separator.stereo import in_stereo


def _placed(stem: str, sound: Samples, rng: np.random.Generator) -> Samples:
    spectra = spectra_of(sound.mean(axis=0))
    return overlap_added(in_stereo(stem if stem in STEMS else OTHER, spectra, rng))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("set", type=Path)
    parser.add_argument("--separator", default="bundled")
    parser.add_argument("--spleeter-models", type=Path)
    parser.add_argument("--stereo", action="store_true")
    arguments = vars(parser.parse_args())
    is_stereo, rng = arguments.pop("stereo"), np.random.default_rng(0)
    clips, choice = (
        find_clips(arguments.pop("set")),
        choose_separator(SeparationOptions(**arguments)),
    )
    assert choice, "name a separator"
    separator, rows, seconds, cpu_seconds = choice.load(), {}, 0.0, 0.0
    for clip in clips:
        if clip.source and clip.stems:
            mix, rate = read_sound(clip.source)
            truth = read_like(find_stem_files(clip.stems, clip.source), mix, rate)
            if is_stereo:
                truth = {stem: _placed(stem, sound, rng) for stem, sound in truth.items()}
                mix = np.sum(list(truth.values()), axis=0)
            began = time.process_time()
            stems = np.concatenate(list(split([mix], rate, separator)), axis=-1)
            cpu_seconds += time.process_time() - began
            seconds += mix.shape[1] / rate
            pairs = paired(truth, dict(zip(separator.stems, stems, strict=True)))
            rows[clip.name] = {stem: clip_sdr(*pair) for stem, pair in pairs.items()}
    print(table(f"{choice.name} (dB)", rows, ()))
    print(f"{seconds / cpu_seconds:.0f}x real time per core")


if __name__ == "__main__":
    main()
