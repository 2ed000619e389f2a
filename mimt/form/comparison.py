"""Compare every two bars of a part, beat by beat: what each has that the other lacks.

Every measure is an inner product of two bars' rasters, so all pairs take a few matrix products.
Results are laid out as (beat of the bar, bar, other bar).
"""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy import ndimage

from mimt.form.bars import EARLY_BEATS, Array, Bars, Indices
from mimt.form.evidence import TEXTURES, PartEvidence
from mimt.form.spectrogram import LOWEST_PITCH, SEMITONES, Spectrogram

_STEPS = 16  # to a beat
_SUPPORTING_WEIGHT = 0.3  # a clue this strong agrees fully with a note in the other bar
_HARMONICS = np.array([0, 12, 19, 24])
# The pitches between which each drum is loudest.
_DRUM_BANDS = {36: (24, 43), 38: (52, 110), 37: (66, 100), 43: (38, 52), 48: (45, 60)}
_METAL_BAND = (106, 120)
_SOUND_BANDS = ((0, 30), (30, 66), (66, SEMITONES))  # bass, chords and tunes, treble
_ATTACK_SECONDS = 0.055  # the spectrogram's window has left the last note behind by then


def pair_features(
    band: Sequence[PartEvidence], spectrogram: Spectrogram, bars: Bars, chosen: Indices
) -> Iterator[Array]:
    """Yield (beat, bar, other bar, feature) for each part. The `chosen` bars are of one length."""
    steps = np.arange(bars.counts[chosen[0]] * _STEPS) / _STEPS - EARLY_BEATS + 0.5 / _STEPS
    times = bars.seconds_at(bars.lines[chosen, None] + steps)
    rasters = [_Raster(evidence, bars, chosen) for evidence in band]
    cosines = [_cosines(raster.smooth(raster.by_class)) for raster in rasters]
    sound = _sound_distances(spectrogram, times)
    after, before = (spectrogram.at(times + side * _ATTACK_SECONDS) for side in (1, -1))
    for index, (evidence, raster) in enumerate(zip(band, rasters, strict=True)):
        by_beat, by_bar = cosines[index]
        others = [pair for other, pair in enumerate(cosines) if other != index] or [cosines[index]]
        filters = _filters(raster.pitches, is_drums=evidence.texture == "drums")
        features = [
            by_beat,
            by_bar,
            *_cosines(raster.smooth(raster.by_pitch)),
            *_cosines(raster.smooth(raster.by_class.max(axis=-1, keepdims=True))),
            *_context(by_bar, raster.by_class.max(axis=(1, 2)) > _SUPPORTING_WEIGHT),
            *(np.mean(level, axis=0) for level in zip(*others, strict=True)),
            *_differences(raster, after @ filters, (after - before) @ filters),
            *sound,
            *(np.float32(evidence.texture == texture) for texture in TEXTURES),
        ]
        yield np.stack(np.broadcast_arrays(*features), axis=-1, dtype=np.float32)


class _Raster:
    """A part's clues as (bar, step, row): with a row for each pitch, and one for each class."""

    def __init__(self, evidence: PartEvidence, bars: Bars, chosen: Indices) -> None:
        first, length = bars.lines[chosen[0]] - 1, bars.counts[chosen[0]] * _STEPS
        span = (bars.lines[chosen[-1] + 1] + 1 - first) * _STEPS
        steps = np.floor((bars.beats_at(evidence.clues["time"]) + EARLY_BEATS - first) * _STEPS)
        is_inside = (steps >= 0) & (steps < span)
        clues, steps = evidence.clues[is_inside], steps[is_inside].astype(int)
        self.pitches = np.union1d(clues["pitch"], [60])  # never empty
        self._cells = (bars.lines[chosen, None] - first) * _STEPS + np.arange(length)
        self._jitter = evidence.jitter_seconds / bars.beat_seconds * _STEPS
        rolls = np.zeros((span, len(self.pitches)), "f"), np.zeros((span, 12), "f")
        rows = self.pitches.searchsorted(clues["pitch"]), evidence.classes(clues["pitch"])
        for roll, row in zip(rolls, rows, strict=True):
            np.maximum.at(roll, (steps, row), clues["weight"])
        self.by_pitch, self.by_class = (roll[self._cells] for roll in rolls)
        reach = 2 * round(3 * self._jitter) + 1
        self.pitch_gaps, self.class_gaps = (
            (1 - ndimage.maximum_filter1d(roll, reach, axis=0) / _SUPPORTING_WEIGHT).clip(0)[
                self._cells
            ]
            for roll in rolls
        )

    def smooth(self, roll: Array) -> Array:
        return ndimage.gaussian_filter1d(roll, self._jitter, axis=1, mode="constant", truncate=2.5)


def _products(left: Array, right: Array) -> Array:
    count, beats = len(left), left.shape[1] // _STEPS
    left, right = (side.reshape(count, beats, -1).swapaxes(0, 1) for side in (left, right))
    return left @ right.swapaxes(1, 2)


def _cosines(roll: Array) -> tuple[Array, Array]:
    """Return them by beat and by bar. Two silences are alike."""
    by_beat = _products(roll, roll) + 0.01
    by_bar = by_beat.sum(axis=0, keepdims=True)
    sizes = [np.sqrt(np.einsum("bii->bi", products)) for products in (by_beat, by_bar)]
    beat, bar = (
        p / (s[:, None] * s[..., None]) for p, s in zip((by_beat, by_bar), sizes, strict=True)
    )
    return beat, bar


def _context(by_bar: Array, is_playing: np.ndarray) -> list[Array]:
    """How alike the bars around the two are, and how well any bar of this part matches another."""
    count = by_bar.shape[-1]
    padded = np.pad(by_bar[0], 2, constant_values=by_bar.mean())
    last_but_one, last, _, following, next_but_one = (
        padded[n : n + count, n : n + count] for n in range(5)
    )
    best = (by_bar[0] - np.eye(count, dtype="f")).max(axis=1)
    usual = np.median(best[is_playing]) if is_playing.any() else np.float32(1)
    return [
        np.maximum(last, following),
        np.minimum(last, following),
        (last_but_one + next_but_one) / 2,
        best[:, None],
        best,
        np.asarray(usual),
    ]


def _differences(raster: _Raster, levels: Array, rises: Array) -> list[Array]:
    """The sure notes that the other bar has no trace of, and how much louder their sound is."""
    sure, gaps = raster.by_pitch**3, raster.pitch_gaps
    lacking = _products(sure, gaps)
    louder = [
        (_products(sure * sound, gaps) - _products(sure, gaps * sound)) / (lacking + 0.2) / 10
        for sound in (levels, rises)
    ]
    sure_classes = raster.by_class**3
    lacking_classes = _products(sure_classes, raster.class_gaps)
    sizes = sure_classes.reshape(len(sure), -1, _STEPS * 12).sum(axis=-1).T[..., None]
    counts = [lacking, lacking_classes, lacking_classes.mean(axis=0, keepdims=True), sizes]
    one_way = [*map(np.log1p, counts), *louder]
    return [*one_way, *(measure.swapaxes(1, 2) for measure in one_way)]


def _filters(pitches: Indices, *, is_drums: bool) -> Array:
    """Return (semitone, pitch): the mean over where each pitch sounds."""
    filters = np.zeros((SEMITONES, len(pitches)), np.float32)
    for column, pitch in enumerate(pitches):
        heard = np.arange(*_DRUM_BANDS.get(pitch, _METAL_BAND)) if is_drums else pitch + _HARMONICS
        filters[(heard - LOWEST_PITCH).clip(0, SEMITONES - 1), column] = 1
    return filters / filters.sum(axis=0)


def _sound_distances(spectrogram: Spectrogram, times: Array) -> list[Array]:
    """In each band: the distance of two beats' sound, against that of a beat from its nearest."""
    # Loudness grows with about this power of the energy.
    loudness = 10 ** (0.025 * spectrogram.at(times + _ATTACK_SECONDS))
    distances = []
    for low, high in _SOUND_BANDS:
        products = _products(loudness[..., low:high], loudness[..., low:high])
        sizes = np.einsum("bii->bi", products)
        apart = (1 - 2 * products / (sizes[:, None] + sizes[..., None])).clip(1e-3)
        nearest = (apart + np.eye(len(times), dtype="f")).min(axis=-1)
        distances.append(np.log(apart / np.median(nearest)))
    return [*distances, np.mean(distances, axis=(0, 1))]
