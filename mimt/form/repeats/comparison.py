"""Compare every two bars of a part, beat by beat: in their notes, their sound and their context.

Every measure is an inner product of two bars' rasters, so all pairs take a few matrix products.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy import ndimage

from mimt.form.bars import Array, Bars, Indices
from mimt.form.repeats.evidence import TEXTURES, PartEvidence
from mimt.form.repeats.rasters import (
    STEPS,
    SUPPORTING_WEIGHT,
    ClueRaster,
    cosines,
    products,
    step_seconds,
)
from mimt.form.spectrogram import LOWEST_PITCH, SEMITONES, Spectrogram

_HARMONICS = np.array([0, 12, 19, 24])
# The pitches between which each drum is loudest.
_DRUM_BANDS = {36: (24, 43), 38: (52, 110), 37: (66, 100), 43: (38, 52), 48: (45, 60)}
_METAL_BAND = (106, 120)
_SOUND_BANDS = (slice(0, 30), slice(30, 66), slice(66, None))  # bass, chords and tunes, treble
_ATTACK_SECONDS = 0.055  # the spectrogram's window has left the last note behind by then
_CONTEXT_BARS = 3
# The last features: the likeness of two bars' partials, and the best that each has with any bar.
PARTIALS, BEST_PARTIALS = -7, slice(-3, -1)


def pair_features(
    band: Sequence[PartEvidence], spectrogram: Spectrogram, bars: Bars, chosen: Indices
) -> Iterator[Array]:
    """Yield (beat, bar, other bar, feature) for each part. The `chosen` bars are of one length."""
    times = step_seconds(bars, chosen)
    rasters = [ClueRaster(evidence, bars, chosen) for evidence in band]
    by_class = [cosines(raster.smooth(raster.by_class)) for raster in rasters]
    after, before = (spectrogram.at(times + side * _ATTACK_SECONDS) for side in (1, -1))
    sound = _sound_features(after)
    for index, (evidence, raster) in enumerate(zip(band, rasters, strict=True)):
        others = [pair for other, pair in enumerate(by_class) if other != index] or by_class
        filters = _filters(raster.pitches, is_drums=evidence.texture == "drums")
        held = cosines(evidence.sustains_at(times))
        is_playing = raster.by_class.max(axis=(1, 2)) > SUPPORTING_WEIGHT
        features = [
            *by_class[index],
            *cosines(raster.smooth(raster.by_pitch)),
            *cosines(raster.smooth(raster.by_class.max(axis=-1, keepdims=True))),
            *held,
            *_context(by_class[index][1], is_playing),
            *_context(held[1], is_playing),
            *(np.mean(level, axis=0) for level in zip(*others, strict=True)),
            *_differences(raster, after @ filters, (after - before) @ filters),
            *(np.float32(evidence.texture == texture) for texture in TEXTURES),
            *sound,
        ]
        yield np.stack(np.broadcast_arrays(*features), axis=-1, dtype=np.float32)


def _context(by_bar: Array, is_playing: np.ndarray) -> list[Array]:
    """How alike the bars around the two are, and how well any bar matches another."""
    count = by_bar.shape[-1]
    padded = np.pad(by_bar[0], _CONTEXT_BARS, constant_values=by_bar.mean())
    along = [padded[n : n + count, n : n + count] for n in range(2 * _CONTEXT_BARS + 1)]
    earlier, later = np.mean(along[:_CONTEXT_BARS], axis=0), np.mean(along[-_CONTEXT_BARS:], axis=0)
    best = (by_bar[0] - 2 * np.eye(count, dtype="f")).max(axis=1)
    return [
        np.maximum(earlier, later),
        np.minimum(earlier, later),
        (along[_CONTEXT_BARS - 1] + along[_CONTEXT_BARS + 1]) / 2,
        np.maximum(best[:, None], best),
        np.minimum(best[:, None], best),
        np.asarray(np.median(best[is_playing]) if is_playing.any() else 1),
    ]


def _differences(raster: ClueRaster, levels: Array, rises: Array) -> list[Array]:
    """The sure notes that the other bar has no trace of, and how much louder their sound is."""
    sure, gaps = raster.by_pitch**3, raster.pitch_gaps
    lacking = products(sure, gaps)
    louder = [
        (products(sure * sound, gaps) - products(sure, gaps * sound)) / (lacking + 0.2) / 10
        for sound in (levels, rises)
    ]
    sure_classes = raster.by_class**3
    lacking_classes = products(sure_classes, raster.class_gaps)
    sizes = sure_classes.reshape(len(sure), -1, STEPS * 12).sum(axis=-1).T[..., None]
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


def _sound_features(decibels: Array) -> list[Array]:
    """Compare the sound in each band, and its partials alone, which drums hardly touch."""
    loudness = 10 ** (0.025 * decibels)  # it grows with about this power of the energy
    distances = []
    for band in _SOUND_BANDS:
        inner = products(loudness[..., band], loudness[..., band])
        sizes = np.einsum("bii->bi", inner)
        apart = (1 - 2 * inner / (sizes[:, None] + sizes[..., None])).clip(1e-3)
        nearest = (apart + np.eye(len(decibels), dtype="f")).min(axis=-1)
        distances.append(np.log(apart / np.median(nearest)))
    partials = loudness - ndimage.uniform_filter1d(loudness, 5, axis=-1)
    by_beat, by_bar = cosines(partials - partials.mean(axis=(0, 1)))
    context = _context(by_bar, np.ones(len(decibels), bool))
    return [*distances, np.mean(distances, axis=(0, 1)), by_beat, by_bar, *context]
