"""What the BiLSTM reads of the notes: accents of loudness, length, contour and harmony."""

import numpy as np
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from mimt.rhythm.features.chroma import HARMONY_FEATURES, harmony_features
from mimt.rhythm.features.frames import FRAME_RATE, Array, Indices, pulses, spans
from mimt.rhythm.features.note_table import BASS, DRUM_CLASS, DRUM_CLASSES, DRUMS, NoteTable

_REGISTER_EDGES = (43, 50, 57, 64, 71, 78)
REGISTERS = len(_REGISTER_EDGES) + 1
# A note is a turning point if none lies beyond it within this reach on one side or both.
_CONTOUR_SECONDS = (0.2, 0.5, 1.2)
_ACCENTS = 19 + 4 * len(_CONTOUR_SECONDS)
NOTE_FEATURES = DRUM_CLASSES + REGISTERS + _ACCENTS + 2 + HARMONY_FEATURES
# The columns of long notes, turning points, height and steps: the shape of a figure.
CONTOUR_COLUMNS = DRUM_CLASSES + REGISTERS + np.array([2, 11, 13, 15, 17, 19, 21, 23, 24, 25, 26])
# Longer notes and gaps than this are all simply long.
_LONG_SECONDS = 4.0
# A staccato note still stands for its harmony this long.
_MIN_HARMONY_SECONDS = 0.15
# Loudness is judged against this many neighbouring notes.
_NEIGHBOURS = 15
# A line's last note is among this many before; notes closer in time than this are one chord.
_LINE_NOTES, _CHORD_SECONDS = 6, 0.04


def note_features(notes: NoteTable, frames: int) -> Array:
    """Return (frames, NOTE_FEATURES): first the drum classes' onsets, then the registers'."""
    notes = notes[(notes["onset"] >= 0) & (notes["onset"] * FRAME_RATE < frames - 0.5)]
    drums, pitched = notes[notes["role"] == DRUMS], notes[notes["role"] != DRUMS]
    features = np.zeros((frames, NOTE_FEATURES), np.float32)
    if len(drums):
        kind = DRUM_CLASS[drums["pitch"]]
        hits = pulses(drums["onset"], _loudness(drums) ** 2, frames, kind, DRUM_CLASSES)
        features[:, :DRUM_CLASSES] = 2 * np.log1p(hits)
    if len(pitched):
        features[:, DRUM_CLASSES:] = _pitched_features(pitched, frames)
    return features


def _pitched_features(notes: NoteTable, frames: int) -> Array:
    onset, offset, pitch = notes["onset"], notes["offset"], notes["pitch"].astype(int)
    loudness, length = _loudness(notes), _felt(offset - onset)
    register = np.searchsorted(_REGISTER_EDGES, pitch)
    lows, highs = (
        _turning_points(onset, 128 - pitch, frames),
        _turning_points(onset, pitch + 1, frames),
    )
    is_bass = notes["role"] == BASS
    is_low = is_bass | lows[0]
    since, until = _gaps(onset, pitch % 12)
    accent = loudness / uniform_filter1d(loudness, _NEIGHBOURS)
    height = (pitch - uniform_filter1d(pitch.astype(float), _NEIGHBOURS)) / 12
    accents = np.stack(
        [
            np.full(len(notes), 0.5), length, length**3, length * is_low, length * highs[0],
            is_bass, 4 * np.maximum(accent - 1, 0), 4 * np.maximum(1 - accent, 0),
            since, until, _gaps(onset, pitch)[0], *lows, *highs,
            np.maximum(height, 0), np.maximum(-height, 0),
            *_motion(onset, pitch), *(flags[::-1] for flags in _motion(-onset[::-1], pitch[::-1])),
        ],
        axis=1,
    )  # fmt: skip
    struck = [
        pulses(onset, loudness**2, frames, register, REGISTERS),
        pulses(onset[:, None].repeat(_ACCENTS), accents.ravel(), frames,
               np.tile(np.arange(_ACCENTS), len(notes)), _ACCENTS),
        pulses(offset, 0.5, frames),
    ]  # fmt: skip

    end = np.clip(offset, onset + _MIN_HARMONY_SECONDS, onset + _LONG_SECONDS)
    chroma = spans(onset, end, frames, pitch % 12, 12)
    bass_chroma = spans(onset[is_low], end[is_low], frames, pitch[is_low] % 12, 12)
    sounding = np.log1p(chroma.sum(axis=1, keepdims=True)) / 2
    harmony = harmony_features(np.minimum(chroma, 1), np.minimum(bass_chroma, 1))
    return np.hstack([2 * np.log1p(np.hstack(struck)), sounding, harmony])


def _loudness(notes: NoteTable) -> Array:
    velocity = np.maximum(notes["velocity"], 1)
    return np.minimum(velocity / velocity.mean(), 2)


def _felt(seconds: Array) -> Array:
    """Map a length of time to about 0 to 1.5, by ratio as the ear does."""
    return np.log1p(np.clip(seconds, 0, _LONG_SECONDS) / 0.2) / 2


def _turning_points(onset: Array, height: Array, frames: int) -> list[Array]:
    """Return, for each reach, which notes are the highest around them, and the highest ahead."""
    frame = np.rint(onset * FRAME_RATE).astype(int)
    skyline = np.zeros(frames, height.dtype)
    np.maximum.at(skyline, frame, height)
    flags = []
    for seconds in _CONTOUR_SECONDS:
        reach = round(seconds * FRAME_RATE / 2)
        around = maximum_filter1d(skyline, 4 * reach + 1)
        ahead = maximum_filter1d(skyline, 2 * reach + 5, origin=-reach)
        flags += [height >= around[frame], height >= ahead[frame]]
    return flags


def _motion(onset: Array, pitch: Indices) -> list[Array]:
    """Return which notes their own line reaches by a step up, by a step down, and by a leap."""
    earlier = np.maximum(np.arange(len(onset))[:, None] - np.arange(1, _LINE_NOTES + 1), 0)
    wait, interval = onset[:, None] - onset[earlier], pitch[:, None] - pitch[earlier]
    # The note before in the same line is the nearest, with each note between counting 2 semitones.
    distance = np.abs(interval) + 2 * np.arange(_LINE_NOTES) + 1000 * (wait < _CHORD_SECONDS)
    move = interval[np.arange(len(onset)), distance.argmin(axis=1)]
    return [(move > 0) & (move <= 2), (move < 0) & (move >= -2), np.minimum(np.abs(move) / 12, 1)]


def _gaps(onset: Array, kind: Array) -> tuple[Array, Array]:
    """Return how long before and after each note the nearest note of the same kind starts."""
    order = np.argsort(kind, kind="stable")
    gaps = np.where(np.diff(kind[order]) == 0, np.diff(onset[order]), _LONG_SECONDS)
    gaps = _felt(np.concatenate([[_LONG_SECONDS], gaps, [_LONG_SECONDS]]))
    since, until = np.empty(len(onset)), np.empty(len(onset))
    since[order], until[order] = gaps[:-1], gaps[1:]
    return since, until
