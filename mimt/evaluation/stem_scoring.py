"""Separate one clip, or find its stems, and score them."""

import tempfile
from pathlib import Path

import numpy as np
import soxr

from mimt.audio.decoding import stream_file
from mimt.audio.loading import cut
from mimt.errors import MimtError, blaming
from mimt.evaluation.clips import Clip
from mimt.evaluation.figures.means import Figures
from mimt.evaluation.figures.stems import stem_figures
from mimt.separation import SeparationOptions, choose_separator
from mimt.separation.saving import save_stems, stem_path
from mimt.separation.spectra import Samples
from mimt.separation.stem_files import MIXTURE, find_stem_files, sort_stem_files
from mimt.separation.streams import Passage
from mimt.storage.media import is_folder

_Files = dict[str, list[Path]]


def score_stems(
    clip: Clip, options: SeparationOptions, estimates: Path | None, output: Path | None
) -> tuple[Figures, str | None]:
    """Return the figures, and what went wrong. Stems that are missing or fail score as silence.

    A clip that has notes to score as well needs no stems.
    """
    if not clip.stems or not clip.source:
        return {}, None
    is_required = not clip.labels and not clip.sheet
    with tempfile.TemporaryDirectory() as scratch:
        files: _Files = {}
        problem, found = None, {}
        mix, rate = read_sound(clip.source)
        try:
            if estimates:
                files = _found(estimates / clip.name)
            elif not options.stems:
                files = _made(clip.source, options, (output or Path(scratch)) / clip.name)
            if not files and not is_required:
                return {}, None
            if not files:
                raise MimtError(f"{estimates or clip.source}: no separated stems for {clip.name}")
            found = read_like(files, mix, rate)
        except MimtError as error:
            problem = str(error)
    truth = read_like(find_stem_files(clip.stems, clip.source), mix, rate)
    silence = dict.fromkeys(truth, np.zeros_like(mix))
    return stem_figures(truth, found or silence, rate), problem


def _found(folder: Path) -> _Files:
    has_stems = is_folder(folder) and sort_stem_files(folder).keys() - {MIXTURE}
    return find_stem_files(folder) if has_stems else {}


def _made(source: Path, options: SeparationOptions, folder: Path) -> _Files:
    if not (choice := choose_separator(options)):
        return {}
    with blaming(source):
        save_stems(Passage(source), choice.load(), folder)
    return {stem: [stem_path(folder, stem)] for stem in choice.weights}


def read_sound(path: Path) -> tuple[Samples, int]:
    with blaming(path), stream_file(path) as stream:
        return np.concatenate(list(cut(stream, 0, np.inf))).T, stream.sample_rate


def read_like(files: _Files, mix: Samples, rate: int) -> dict[str, Samples]:
    """Add up each stem's files, at the rate, length and channels of the mix."""
    stems = {stem: np.zeros_like(mix) for stem in files}
    for stem, paths in files.items():
        for path in paths:
            samples, own_rate = read_sound(path)
            if own_rate != rate:
                samples = soxr.resample(samples.T, own_rate, rate).T
            if len(samples) != len(mix):
                samples = samples.mean(axis=0, keepdims=True)
            stems[stem][:, : samples.shape[1]] += samples[:, : mix.shape[1]]
    return stems
