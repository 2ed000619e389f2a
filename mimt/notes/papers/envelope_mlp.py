"""Kuzmovych (2020): for each instrument, an MLP seeks a note's envelope in a pitch's volume."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy import fft, signal

from mimt.audio.recording import Recording
from mimt.music.instruments import INSTRUMENTS, score_order
from mimt.music.transcription import Note, Part
from mimt.notes.papers import steps
from mimt.notes.papers.steps import KEYS, RATE, Samples
from mimt.notes.settings import Request
from mimt.runtime.networks import open_model

MODEL_KIND, MODEL_FORMAT = "envelope-mlp", 1
STEMS = ("vocals", "piano", "bass", "other")  # NSynth has no drums

CHUNK = 512
WINDOW_FRAMES, FRAMES_BEFORE = 16, 4  # the MLP sees half a second, from just before the onset
_FFT_CHUNKS = 8
_FLOOR = 0.01  # 40 dB below the loudest pitch
_RELEASED = 0.25  # of the note's own peak
_MAX_NOTE_FRAMES = 128
_MIN_STEM_SHARE = 0.05  # of the mix's RMS; a quieter stem holds only leakage


def detect(recording: Recording, request: Request, model: Path) -> tuple[Part, ...]:
    """Without stems, the whole recording is taken for one instrument's."""
    session = open_model(model, MODEL_KIND, MODEL_FORMAT, request.device)

    def notes_in(stem: Recording, family: str) -> list[Note]:
        volumes = pitch_volumes(steps.in_standard_tuning(stem, request.tuning))
        found = []
        for pitch, volume, windows in zip(KEYS, volumes, envelope_windows(volumes), strict=True):
            head = family if family in STEMS else "other"
            chances = session.run([head], {"features": np.ascontiguousarray(windows)})[0][:, 0]
            threshold = request.settings.envelope_mlp.threshold
            onsets = signal.find_peaks(np.pad(chances, 1), threshold, distance=3)[0] - 1
            for first, limit in zip(onsets, [*onsets[1:], len(volume)], strict=False):
                held = volume[first:limit][:_MAX_NOTE_FRAMES]
                top = int(held[:WINDOW_FRAMES].argmax())
                end = first + top + np.append(held[top:] < _RELEASED * held[top], True).argmax()
                found.append((first * CHUNK, end * CHUNK, pitch, held[top]))
        return steps.as_notes(found, request.tuning)

    if not request.stems:
        family = request.instruments[0].family if request.instruments else "other"
        return steps.one_part(notes_in(recording, family), request, "other")
    named, parts = {instrument.family: instrument for instrument in request.instruments}, []
    for name, stem in request.stems.items():
        player = INSTRUMENTS.get(name, INSTRUMENTS["other"])
        is_wanted = player.family != "drums" and (not named or player.family in named)
        if is_wanted and stem.samples.std() > _MIN_STEM_SHARE * recording.samples.std():
            player = named.get(player.family, player)
            parts.append(Part(player.name, player.family, tuple(notes_in(stem, player.family))))
    return tuple(sorted((part for part in parts if part.notes), key=score_order))


def pitch_volumes(samples: Samples) -> Samples:
    """Return, as (key, frame), the loudest frequency nearest to each key. The loudest is 1."""
    window = _FFT_CHUNKS * CHUNK
    edges_hz = 440 * 2 ** ((np.arange(KEYS.start, KEYS.stop + 1) - 69.5) / 12)
    edges = np.searchsorted(fft.rfftfreq(window, 1 / RATE), edges_hz)
    blocks = steps.spectrogram(samples, window, CHUNK)
    volumes = np.concatenate([np.maximum.reduceat(block, edges, 1)[:, :-1] for block in blocks])
    return volumes.T / max(volumes.max(), 1e-9)


def envelope_windows(volumes: Samples) -> NDArray[np.float32]:
    """Return what the MLP sees of a note that would start at each (key, frame)."""
    levels = np.log1p(volumes / _FLOOR, dtype=np.float32)
    padded = np.pad(levels, ((0, 0), (FRAMES_BEFORE, WINDOW_FRAMES - FRAMES_BEFORE - 1)))
    return np.lib.stride_tricks.sliding_window_view(padded, WINDOW_FRAMES, axis=1)
