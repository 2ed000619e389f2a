"""Each beat's chances of every major, minor and diminished triad, and of no chord.

Triads are numbered by kind and then by root: C major is 0, C minor 12, and C diminished 24.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.special import log_softmax

from mimt.harmony.audio_chroma import AudioChroma, per_beat
from mimt.harmony.chroma import Chroma
from mimt.music.transcription import ChordQuality
from mimt.rhythm.features.frames import blocks
from mimt.runtime.bundled import MODELS
from mimt.runtime.networks import open_model

KIND, FORMAT = "chords", 1
SHIPPED = MODELS / "chords.onnx"
TRIADS: dict[ChordQuality, tuple[int, ...]] = {"maj": (0, 4, 7), "min": (0, 3, 7), "dim": (0, 3, 6)}
NO_CHORD = 12 * len(TRIADS)
TONES = np.array(
    [np.isin((np.arange(12) - root) % 12, steps) for steps in TRIADS.values() for root in range(12)]
)
# The features are lines of twelve pitch classes, of which the last two are the sound's, and cues.
LINES, SOUND_LINES, CUES = 7, slice(5, 7), 4
_KEY_BEATS = 33
_BLOCK_BEATS, _MARGIN_BEATS = 512, 16
# Deep chroma is sure of every frame, and no pitch class may overrule the notes by more than this.
_SUREST_TONE = 3.0


@dataclass(frozen=True)
class TriadSettings:
    """How much deep chroma counts, and what a change of chord costs, in log odds."""

    deep_chroma: float
    on_bar_line: float
    in_mid_bar: float
    elsewhere: float


def shipped_settings(model: Path = SHIPPED) -> TriadSettings:
    stored = open_model(model, KIND, FORMAT).get_modelmeta().custom_metadata_map
    return TriadSettings(*map(float, stored["settings"].split()))


def triad_features(chroma: Chroma, sound: AudioChroma | None) -> tuple[np.ndarray, np.ndarray]:
    """Return (beats, 12, LINES) and (beats, CUES)."""
    lines = np.zeros((len(chroma), 12, LINES), np.float32)
    scale = uniform_filter1d(chroma.shape, _KEY_BEATS, axis=0)
    played = (chroma.accompaniment, chroma.melody, chroma.bass)
    lines[..., :5] = np.dstack([*map(np.sqrt, played), chroma.shape, _peaked(scale)])
    if sound is not None:
        bands = (per_beat(band, sound.times, chroma.edges) for band in (sound.treble, sound.bass))
        lines[..., SOUND_LINES] = np.dstack([_peaked(band) for band in bands])
    seconds = np.clip(np.diff(chroma.edges), 0.1, 2)
    together = np.minimum(chroma.accompaniment, 1).sum(axis=1)
    cues = (chroma.place == 0, chroma.is_mid_bar, np.log(2 * seconds), np.log1p(together))
    return lines, np.stack(cues, axis=1, dtype=np.float32)


def triad_chances(chroma: Chroma, sound: AudioChroma | None, model: Path = SHIPPED) -> np.ndarray:
    """Return (beats, NO_CHORD + 1) log probabilities, by mimt's own network."""
    # Always on the CPU: a correction finds chords again, where no device is chosen.
    session, (lines, cues) = open_model(model, KIND, FORMAT), triad_features(chroma, sound)
    logits = [
        session.run(None, {"lines": lines[None, read], "cues": cues[None, read]})[0][0, kept]
        for read, kept in blocks(len(chroma), _BLOCK_BEATS, _MARGIN_BEATS)
    ]
    return log_softmax(np.vstack(logits), axis=1)


def with_deep_chroma(
    chances: np.ndarray, chroma: Chroma, sound: AudioChroma | None, weight: float
) -> np.ndarray:
    """Let madmom have its say on which triad it is. It knows no riffs, so not on whether."""
    if sound is None or sound.chord_tones is None:
        return chances
    tones = np.clip(sound.chord_tones, -_SUREST_TONE, _SUREST_TONE)
    votes = weight * per_beat(tones, sound.times, chroma.edges) @ TONES.T
    is_chord = np.logaddexp.reduce(chances[:, :NO_CHORD], axis=1, keepdims=True)
    triads = is_chord + log_softmax(chances[:, :NO_CHORD] + votes, axis=1)
    return np.hstack([triads, chances[:, NO_CHORD:]])


def _peaked(rows: np.ndarray) -> np.ndarray:
    """Scale each row from its least to its greatest; a quiet row stays small."""
    rows = rows - rows.min(axis=1, keepdims=True)
    highest = rows.max(axis=1, keepdims=True)
    return rows / (highest + 0.1 * highest.mean() + 1e-9)
