"""Kuzmovych (2020): for each instrument, an MLP seeks a note's envelope in a pitch's volume."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy import fft, ndimage, signal

from mimt.audio.recording import Recording
from mimt.music.instruments import INSTRUMENTS, score_order
from mimt.music.transcription import Note, Part
from mimt.notes.papers import steps
from mimt.notes.papers.steps import KEYS, RATE, Samples
from mimt.notes.settings import Request
from mimt.runtime.networks import open_model

Flags = NDArray[np.bool_]

# Format 1 is trained on single notes and reads one key. Format 2 is trained on the stems of mixes.
MODEL_KIND, MODEL_FORMATS = "envelope-mlp", (1, 2)
STEMS = ("vocals", "piano", "bass", "other")  # NSynth has no drums

CHUNK = 512
WINDOW_FRAMES, FRAMES_BEFORE = 16, 4  # the MLP sees half a second, from just before the onset
_RELATIVES = (-24, -19, -12, -1, 1, 12, 19)  # semitones
_GLIMPSES = [1, 4, 7]  # frames of a window: before the onset, at it, and after
_ATTACK_FRAMES = 5
_FFT_CHUNKS = 8
_FLOOR = 0.01  # 40 dB below the loudest pitch
_RELEASED = 0.25  # of the note's own peak
_MAX_NOTE_FRAMES = 128
_MIN_STEM_SHARE = 0.05  # of the mix's RMS; a quieter stem holds only leakage


def detect(recording: Recording, request: Request, model: Path) -> tuple[Part, ...]:
    """Without stems, the whole recording is taken for one instrument's."""
    session = open_model(model, MODEL_KIND, MODEL_FORMATS, request.device)
    knows_mixes = session.get_modelmeta().custom_metadata_map["format"] != "1"

    def notes_in(volumes: Samples, is_own: Flags, family: str) -> list[Note]:
        head, found = family if family in STEMS else "other", []
        windows = envelope_windows(volumes if knows_mixes else _to_unit(volumes))
        for key, volume in enumerate(volumes):
            frames = np.flatnonzero(is_own[key]) if knows_mixes else np.arange(len(volume))
            features = with_relatives(windows, key, frames) if knows_mixes else windows[key, frames]
            chances = np.zeros(len(volume) + 2)
            chances[frames + 1] = session.run([head], {"features": features})[0][:, 0]
            threshold = request.settings.envelope_mlp.threshold
            onsets = signal.find_peaks(chances, threshold, distance=3)[0] - 1
            for first, limit in zip(onsets, [*onsets[1:], len(volume)], strict=False):
                held = volume[first:limit][:_MAX_NOTE_FRAMES]
                top = int(held[:WINDOW_FRAMES].argmax())
                end = first + top + np.append(held[top:] < _RELEASED * held[top], True).argmax()
                found.append((first * CHUNK, end * CHUNK, KEYS[key], held[top]))
        return steps.as_notes(found, request.tuning)

    if not request.stems:
        family = request.instruments[0].family if request.instruments else "other"
        (heard,) = stem_volumes({family: recording}, request.tuning).values()
        return steps.one_part(notes_in(*heard, family), request, "other")
    named, parts = {instrument.family: instrument for instrument in request.instruments}, []
    for name, heard in stem_volumes(
        pitched_stems(request.stems, recording), request.tuning
    ).items():
        player = INSTRUMENTS.get(name, INSTRUMENTS["other"])
        if not named or player.family in named:
            player = named.get(player.family, player)
            parts.append(Part(player.name, player.family, tuple(notes_in(*heard, player.family))))
    return tuple(sorted((part for part in parts if part.notes), key=score_order))


def pitched_stems(stems: Mapping[str, Recording], mix: Recording) -> dict[str, Recording]:
    least = _MIN_STEM_SHARE * mix.samples.std()
    return {n: stem for n, stem in stems.items() if n != "drums" and stem.samples.std() > least}


def stem_volumes(stems: Mapping[str, Recording], tuning: float) -> dict[str, tuple[Samples, Flags]]:
    """Return each stem's volumes, on one scale, and where a note that starts would be its own.

    A separator spreads a note over its stems, so it belongs to the one in which it is loudest.
    """
    if not stems:
        return {}
    each = [_loudest_bins(stem.resampled(RATE * tuning / 440)) for stem in stems.values()]
    volumes = _to_unit(np.stack([own[:, : min(v.shape[1] for v in each)] for own in each]))
    attacks = ndimage.maximum_filter1d(volumes, _ATTACK_FRAMES, origin=-(_ATTACK_FRAMES // 2))
    is_own = (attacks == attacks.max(axis=0)) & (attacks > _FLOOR)
    return dict(zip(stems, zip(volumes, is_own, strict=True), strict=True))


def pitch_volumes(samples: Samples) -> Samples:
    """Return, as (key, frame), the loudest frequency nearest to each key. The loudest is 1."""
    return _to_unit(_loudest_bins(samples))


def _loudest_bins(samples: Samples) -> Samples:
    window = _FFT_CHUNKS * CHUNK
    edges_hz = 440 * 2 ** ((np.arange(KEYS.start, KEYS.stop + 1) - 69.5) / 12)
    edges = np.searchsorted(fft.rfftfreq(window, 1 / RATE), edges_hz)
    blocks = steps.spectrogram(samples, window, CHUNK)
    return np.concatenate([np.maximum.reduceat(block, edges, 1)[:, :-1] for block in blocks]).T


def _to_unit(volumes: Samples) -> Samples:
    return volumes / max(volumes.max(), np.float32(1e-9))


def with_relatives(windows: Samples, key: int, frames: NDArray[np.intp]) -> Samples:
    """Return a key's own windows, and glimpses of the keys that it could be an overtone of."""
    columns = [windows[key, frames]]
    for step in _RELATIVES:
        is_key = 0 <= key + step < len(KEYS)
        columns.append(windows[key + step * is_key, frames][:, _GLIMPSES] * is_key)
    return np.concatenate(columns, axis=1)


def envelope_windows(volumes: Samples) -> NDArray[np.float32]:
    """Return what the MLP sees of a note that would start at each (key, frame)."""
    levels = np.log1p(volumes / _FLOOR, dtype=np.float32)
    padded = np.pad(levels, ((0, 0), (FRAMES_BEFORE, WINDOW_FRAMES - FRAMES_BEFORE - 1)))
    return np.lib.stride_tricks.sliding_window_view(padded, WINDOW_FRAMES, axis=1)
