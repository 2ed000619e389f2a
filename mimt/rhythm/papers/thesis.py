"""The meter by Kuzmovych's own rule: the largest AR coefficient of sixteenth-note volumes."""

import numpy as np

from mimt.music.signatures import Meter
from mimt.rhythm.decoding.bar_lines import regular_lines
from mimt.rhythm.decoding.grid import BeatGrid
from mimt.rhythm.features.frames import Array
from mimt.rhythm.features.note_table import NoteTable
from mimt.rhythm.witnesses.autoregression import accents, fit_by_statsmodels
from mimt.rhythm.witnesses.evidence import Evidence

# The thesis's range, in sixteenths: from 2/4 to 8/4.
_THESIS_LAGS = range(8, 33)


def thesis_grid(evidence: Evidence, beats: Array) -> BeatGrid:
    meter = thesis_meter(evidence.notes, beats)
    grid = BeatGrid.recounted(beats, 0, float(4 * meter.beat_length), meter)
    # The thesis does not say where the bars start.
    lines = regular_lines(accents(evidence.volumes, grid.beats), meter.beats_per_bar)
    return BeatGrid.regular(grid.beats, int(lines[0]), meter)


def thesis_meter(notes: NoteTable, beats: Array) -> Meter:
    """Return the meter by the thesis's own rule, which takes the beats for quarter notes."""
    sixteenths = 4 * (len(beats) - 1) + 1
    slot = np.rint(np.interp(notes["onset"], beats, 4 * np.arange(len(beats)))).astype(int)
    total = np.bincount(slot, notes["velocity"], sixteenths)
    volume = total / np.maximum(np.bincount(slot, minlength=sixteenths), 1)
    (coefficients,) = fit_by_statsmodels(
        (volume - volume.mean())[None], range(1, _THESIS_LAGS.stop)
    )
    lag = _THESIS_LAGS[int(np.abs(coefficients[_THESIS_LAGS.start - 1 :]).argmax())]
    unit = next(size for size in (4, 2, 1) if lag % size == 0)
    return Meter(lag // unit, 16 // unit)
