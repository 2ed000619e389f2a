"""How alike any two beats of a piece are, for the band as a whole."""

from collections.abc import Mapping, Sequence

import numpy as np

from mimt.form.bars import EARLY_BEATS, Array, Bars
from mimt.form.spectrogram import SEMITONES, Spectrogram
from mimt.music.transcription import Part

CUES = ("harmony", "bass", "tune", "drums", "line-up", "timbre")

_STEPS = 4  # to a beat
_TIMBRE_SEMITONES = 9  # bands this wide hardly tell one chord from another
_DRUM_ROWS = np.zeros(128, int)
for _row, _keys in enumerate(((37, 38, 39, 40), (42, 44), (46,), (49, 51, 52, 53, 55, 57, 59)), 1):
    _DRUM_ROWS[list(_keys)] = _row
_DRUM_ROWS[[41, 43, 45, 47, 48, 50]] = 5


def beat_cues(
    parts: Sequence[Part], spectrogram: Spectrogram | None, bars: Bars
) -> dict[str, Array]:
    """Return each cue that the piece has as (beat, feature), for the beats of its bars."""
    rolls = [_roll(part, bars) for part in parts]

    def of(*families: str, but: bool = False) -> Array:
        own = (
            roll
            for part, roll in zip(parts, rolls, strict=True)
            if (part.family in families) != but
        )
        return sum(own, np.zeros_like(rolls[0]))

    def by_eighth(roll: Array) -> Array:
        return roll.reshape(len(roll), 2, -1, 12).mean(axis=2).reshape(len(roll), -1)

    levels = np.stack([roll.mean(axis=1).sum(axis=1) for roll in rolls], axis=1)
    cues = {
        "harmony": _unit(np.sqrt(of("drums", "vocals", but=True).mean(axis=1))),
        "bass": _unit(by_eighth(of("bass"))),
        "tune": _unit(by_eighth(of("vocals"))),
        "drums": _unit(of("drums").reshape(len(levels), -1)),
        "line-up": np.sqrt(levels / (np.percentile(levels, 90, axis=0) + 0.1)),
    }
    if spectrogram:
        middles = np.arange(bars.lines[0], bars.lines[-1], 1 / _STEPS) + 0.5 / _STEPS
        loudness = 10 ** (0.025 * spectrogram.at(bars.seconds_at(middles)))
        bands = loudness.reshape(-1, _STEPS, SEMITONES // _TIMBRE_SEMITONES, _TIMBRE_SEMITONES)
        timbre = bands.mean(axis=(1, 3))
        cues["timbre"] = timbre / timbre.mean(axis=0)
    return {name: cue for name, cue in cues.items() if np.ptp(cue, axis=0).max() > 1e-3}


def likeness_of(cues: Mapping[str, Array], weights: Mapping[str, float]) -> Array:
    """Return (beat, beat): 1 for the same sound, and 0 for two beats taken at random."""
    used = {name: cue for name, cue in cues.items() if weights[name]}
    centred = [(cue - cue.mean(axis=0), weights[name]) for name, cue in used.items()]
    scaled = [cue * np.sqrt(weight / cue.var(axis=0).sum()) for cue, weight in centred]
    features = np.hstack(scaled, dtype=np.float32)
    features /= np.linalg.norm(features, axis=1, keepdims=True) + 1e-9
    return features @ features.T


def _roll(part: Part, bars: Bars) -> Array:
    """Return (beat, step, pitch class or drum): how much of each step a note sounds for."""
    count = (bars.lines[-1] - bars.lines[0]) * _STEPS
    notes = np.array([(note.onset, note.offset, note.pitch) for note in part.notes]).reshape(-1, 3)
    spans = np.floor((bars.beats_at(notes[:, :2]) + EARLY_BEATS - bars.lines[0]) * _STEPS)
    starts, pitches = spans[:, 0], notes[:, 2].astype(int)
    is_drums = part.family == "drums"
    ends = starts + 1 if is_drums else np.maximum(spans[:, 1], starts + 1)
    changes = np.zeros((count + 1, 12), np.float32)
    for steps, change in ((starts, 1), (ends, -1)):
        rows = _DRUM_ROWS[pitches] if is_drums else pitches % 12
        np.add.at(changes, (steps.clip(0, count).astype(int), rows), change)
    return changes.cumsum(axis=0)[:-1].reshape(-1, _STEPS, 12)


def _unit(features: Array) -> Array:
    return features / np.maximum(np.linalg.norm(features, axis=1, keepdims=True), 0.5)
