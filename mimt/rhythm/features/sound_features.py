"""What the BiLSTM hears of the audio: a mel spectrogram, its rises, and the harmony."""

import numpy as np

from mimt.audio.recording import Recording
from mimt.audio.spectra import magnitudes
from mimt.rhythm.features.chroma import HARMONY_FEATURES, harmony_features
from mimt.rhythm.features.frames import FRAME_RATE, Array, frame_count

MEL_RATE, MEL_BANDS, LOWEST_MEL_HZ = 16_000, 80, 30.0
# 64 ms at the mel rate, for attacks; 256 ms at the chroma rate, to part the bass's semitones.
WINDOW = 1024
_CHROMA_RATE = 4_000
_BASS_PITCHES, _CHORD_PITCHES = (28, 53), (48, 94)
# Rises are taken in narrow bands, where a change of pitch shows, and then pooled.
RISE_BANDS, _LEVEL_BANDS = 16, 8
LEVEL_COLUMNS = slice(RISE_BANDS, RISE_BANDS + _LEVEL_BANDS)
SOUND_FEATURES = RISE_BANDS + _LEVEL_BANDS + HARMONY_FEATURES
# The logarithm flattens out 40 dB under the recording's mean level.
_COMPRESSION = 100.0


def sound_features(recording: Recording) -> Array:
    """Return (frames, SOUND_FEATURES), whatever the level. The first RISE_BANDS are the rises."""
    frames = frame_count(recording.seconds)
    mel = log_mel(recording)
    rises = np.maximum(np.diff(mel, axis=0, prepend=0 * mel[:1]), 0)
    levels = _pooled(mel, _LEVEL_BANDS)

    filters = np.hstack([_chroma_filters(*_CHORD_PITCHES), _chroma_filters(*_BASS_PITCHES)])
    chromas = np.hsplit(_filtered(recording, _CHROMA_RATE, filters)[:frames], 2)
    harmony = harmony_features(*(_tonal_part(chroma) for chroma in chromas))
    columns = [_pooled(rises, RISE_BANDS), (levels - levels.mean(axis=0)) / 2, harmony]
    return np.hstack(columns, dtype=np.float32)


def log_mel(recording: Recording) -> Array:
    mel = _filtered(recording, MEL_RATE, mel_filters())[: frame_count(recording.seconds)]
    return np.log1p(_COMPRESSION * mel / (mel.mean() + 1e-12))


def mel_filters() -> Array:
    """Return (bins, MEL_BANDS) triangles, evenly spaced on the HTK mel scale."""
    edges = np.geomspace(700 + LOWEST_MEL_HZ, 700 + MEL_RATE / 2, MEL_BANDS + 2) - 700
    hz = np.fft.rfftfreq(WINDOW, 1 / MEL_RATE)
    triangles = [np.interp(hz, edges[band : band + 3], (0, 1, 0)) for band in range(MEL_BANDS)]
    return np.stack(triangles, axis=1, dtype=np.float32)


def _chroma_filters(lowest: int, highest: int) -> Array:
    hz = np.maximum(np.fft.rfftfreq(WINDOW, 1 / _CHROMA_RATE), 1)
    pitch = (69 + 12 * np.log2(hz / 440))[:, None]
    distance = np.abs((pitch - np.arange(12) + 6) % 12 - 6)
    return (np.maximum(1 - distance, 0) * (pitch >= lowest) * (pitch < highest)).astype(np.float32)


def _filtered(recording: Recording, rate: int, filters: Array) -> Array:
    spectrogram = magnitudes(recording.pieces(rate), WINDOW, rate // FRAME_RATE)
    return np.vstack([block @ filters for block in spectrogram])


def _tonal_part(chroma: Array) -> Array:
    """Take away the floor that drums and noise lay under every pitch class."""
    peaks = np.maximum(chroma - np.median(chroma, axis=1, keepdims=True), 0)
    highest = peaks.max(axis=1, keepdims=True)
    return peaks / (highest + 0.3 * highest.mean() + 1e-12)


def _pooled(values: Array, bands: int) -> Array:
    return values.reshape(len(values), bands, -1).mean(axis=2)
