"""The bar and its pickup from an audio similarity matrix (Gainza and Coyle, 2007, after Moraru)."""

import numpy as np

from mimt.music.signatures import Meter
from mimt.rhythm.decoding.grid import BeatGrid
from mimt.rhythm.features.frames import Array, spans
from mimt.rhythm.features.sound_features import log_mel
from mimt.rhythm.features.volumes import on_grid
from mimt.rhythm.witnesses.evidence import Evidence

_COUNTS = range(2, 13)
# The paper takes 64 spectra a beat; more than these only repeat the 20 ms frames.
_SLOTS = 16
# Diagonals further out are left out, so that memory grows with the length and not its square.
_FARTHEST_BEATS = 96
# Only beats faster than this can be the eighths of 6/8 or 7/8.
_EIGHTHS_TEMPO = 160


def similarity_grid(evidence: Evidence, beats: Array) -> BeatGrid:
    notes, frames = evidence.notes, len(evidence.volumes)
    if evidence.recording:
        spectrogram = log_mel(evidence.recording)
    else:
        spectrogram = spans(notes["onset"], notes["offset"], frames, notes["pitch"], 128)
    meter, pickup = similar_bars(spectrogram, beats)
    return BeatGrid.recounted(beats, pickup, 3 if meter.is_compound else 1, meter)


def similar_bars(spectrogram: Array, beats: Array) -> tuple[Meter, int]:
    """Return the meter, whose numerator counts the given beats, and the beats of its pickup."""
    spectra = on_grid(spectrogram, beats, _SLOTS).reshape(len(beats) - 1, -1)
    lags = range(2, min(_FARTHEST_BEATS, len(spectra) // 2) + 1)
    diagonals = {lag: np.sum((spectra[lag:] - spectra[:-lag]) ** 2, axis=1) for lag in lags}
    distances = {count: _distance(diagonals, count, 0) for count in _COUNTS if count in diagonals}
    count = min(distances, key=distances.__getitem__, default=4)
    are_eighths = count > 5 and count != 8 and 60 / np.median(np.diff(beats)) > _EIGHTHS_TEMPO
    if not are_eighths:  # what repeats may be two or three bars
        shorter = [n for n in (3, 4, 5) if count % n == 0 and n in distances]
        count = min(shorter, key=distances.__getitem__, default=4 if count == 2 else count)
    pickup = min(range(count), key=lambda shift: _distance(diagonals, count, shift))
    return Meter(count, 8 if are_eighths else 4), pickup


def _distance(diagonals: dict[int, Array], count: int, pickup: int) -> float:
    """Return the mean distance between bars, each measured as a whole by its root mean square."""
    total = size = 0.0
    for squares in (diagonal for lag, diagonal in diagonals.items() if lag % count == 0):
        bar = (np.arange(len(squares)) + count - pickup) // count
        total += np.sqrt(np.bincount(bar, squares) * np.bincount(bar)).sum()
        size += len(squares)
    return total / max(size, 1)
