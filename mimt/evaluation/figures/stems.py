"""Score stems against the true ones, in decibels."""

import importlib.util
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from types import ModuleType

import numpy as np

from mimt.evaluation.figures.means import Figures
from mimt.separation.spectra import Samples
from mimt.separation.stem_files import ACCOMPANIMENT, OTHER

# A figure is named after a measure and a stem, as in "sdr_bass". These are the measures' headings.
_HEADINGS = {"sdr": "SDR", "sir": "SIR", "sar": "SAR", "isr": "ISR", "clip_sdr": "clip SDR"}
_BEST_DB = 100.0  # a perfect stem scores infinity, which neither a mean nor JSON can take
_HISS = 3e-3  # -50 dB; from -60 to -40 dB, the figures move by 0.2 dB at most
_REST = {OTHER, ACCOMPANIMENT}


def clip_sdr(true: Samples, found: Samples) -> float:
    """The stem's energy over the error's, for the whole clip."""
    energy, error = (np.square(x, dtype=float).sum() + 1e-20 for x in (true, found - true))
    return min(_BEST_DB, float(10 * np.log10(energy / error)))


def paired(
    truth: Mapping[str, Samples], found: Mapping[str, Samples]
) -> dict[str, tuple[Samples, Samples]]:
    """Pair the stems by name. What only one side tells apart, such as a guitar, joins the rest.

    A stem that was found for an instrument which does not play is left out: what it took shows as
    missing from the others. But where the truth has an "other" of its own, that may hold anything.
    """
    named = [stem for stem in found if stem in truth and stem not in _REST]
    pairs = {stem: (truth[stem], found[stem]) for stem in named}
    if true_rest := [truth[stem] for stem in truth if stem not in named]:
        is_open = bool(_REST & truth.keys())
        rest = [found[stem] for stem in found if stem in _REST or (is_open and stem not in named)]
        name = ACCOMPANIMENT if ACCOMPANIMENT in found else OTHER
        whole = np.sum(true_rest, axis=0)
        pairs[name] = whole, sum(rest, np.zeros_like(whole))
    return {stem: pair for stem, pair in pairs.items() if pair[0].any()}


def stem_figures(
    truth: Mapping[str, Samples], found: Mapping[str, Samples], sample_rate: int
) -> Figures:
    """Take stems of one shape, (channel, sample). BSS Eval's figures are medians over seconds."""
    pairs = paired(truth, found)
    figures = {f"clip_sdr_{stem}": clip_sdr(*pair) for stem, pair in pairs.items()}
    if len(pairs) < 2 or not (museval := _museval()):  # with one stem, nothing could interfere
        return figures
    true, estimated = (
        np.array([pair[side].T for pair in pairs.values()], float) for side in (0, 1)
    )
    hiss = np.random.default_rng(0).standard_normal(true.shape) * true.std()
    # The library skips every second in which an estimate is silent, so silence would pay.
    estimated += 1e-9 * hiss
    # Where a stem has no treble, or two equal channels, its filters grow without bound. The same
    # faint hiss on both sides prevents that, and is no error.
    hiss *= _HISS * (true != 0)
    true += hiss
    estimated += hiss
    sdr, isr, sir, sar, _ = museval.bss_eval(true, estimated, sample_rate, sample_rate)
    for measure, rows in {"sdr": sdr, "sir": sir, "sar": sar, "isr": isr}.items():
        for stem, seconds in zip(pairs, rows, strict=True):
            if not np.isnan(seconds).all():
                figures[f"{measure}_{stem}"] = float(
                    np.nanmedian(seconds.clip(-_BEST_DB, _BEST_DB))
                )
    return figures


def by_stem(figures: Figures) -> dict[str, Figures]:
    """Sort a clip's figures by stem and heading. All that are not of stems go under ""."""
    parted: dict[str, Figures] = {}
    for name, value in figures.items():
        measure, _, stem = name.rpartition("_")
        table, heading = (stem, _HEADINGS[measure]) if measure in _HEADINGS else ("", name)
        parted.setdefault(table, {})[heading] = value
    return parted


@cache
def _museval() -> ModuleType | None:
    """Load museval's metrics alone: the package refuses to load without an FFmpeg program."""
    package = importlib.util.find_spec("museval")
    path = Path(package.origin).with_name("metrics.py") if package and package.origin else None
    spec = importlib.util.spec_from_file_location("museval_metrics", path) if path else None
    if not spec or not spec.loader:
        return None
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
