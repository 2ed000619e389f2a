"""All that speaks for a note in one part: its draft notes, and the doubtful ones left out."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from scipy import signal

from mimt.form.bars import Array, Indices
from mimt.music.instruments import instrument_of
from mimt.music.transcription import Part
from mimt.notes.network.activations import SURE, Activations
from mimt.notes.network.blocks import HIT, OTHER_SOUND
from mimt.notes.network.heads import DRUM_STEPS_PER_FRAME, DRUMS, FAMILIES, group_of

Texture = Literal["drums", "bass", "chords", "tune"]
TEXTURES: tuple[Texture, ...] = ("drums", "bass", "chords", "tune")

# `note` is the index among the part's draft notes, or -1. `weight` is from 0 to 1.
CLUE = np.dtype([("time", "f8"), ("pitch", "i2"), ("weight", "f4"), ("note", "i4")])
# Kick, snare, toms and metals: the sounds within each are easily taken for each other.
DRUM_GROUPS = ((36,), (38, 37), (43, 48), (42, 46, 49, 51))
_GROUP_OF_DRUM = np.array([sum(i for i, g in enumerate(DRUM_GROUPS) if n in g) for n in range(128)])

# The draft's decoder knew more than a confidence, such as the line and the chord's shape.
_DRAFT_WEIGHT, _LEFT_OUT_WEIGHT = 0.3, 0.8
_MIN_WEIGHT = 0.04
_SAME_NOTE_SECONDS = 0.05


@dataclass(frozen=True, eq=False)
class PartEvidence:
    """`clues` are in order of time."""

    part: Part
    clues: NDArray[np.void]
    activations: Activations
    has_drummer: bool = False

    def sustains_at(self, seconds: Array) -> Array:
        """Return the chance that each pitch class sounds in this part, on a new last axis."""
        if self.texture == "drums":
            return np.zeros((*seconds.shape, 1), np.float32)
        frames = np.rint(seconds / self.activations.frame_seconds).astype(int)
        held = self.activations.sustains[group_of(self.part.family)].T.take(frames, 0, mode="clip")
        return np.stack([held[..., key::12].max(axis=-1) for key in range(12)], -1) / np.float32(
            SURE
        )

    @property
    def texture(self) -> Texture:
        if self.part.family in ("drums", "bass"):
            return "drums" if self.part.family == "drums" else "bass"
        return "tune" if instrument_of(self.part).monophonic else "chords"

    @property
    def jitter_seconds(self) -> float:
        """How far apart two playings of one note lie, as a standard deviation."""
        return 0.04 if self.texture == "tune" else 0.02

    def classes(self, pitches: Indices) -> Indices:
        """Return what is left of the pitches when the likeliest confusions are ignored."""
        return _GROUP_OF_DRUM[pitches] if self.texture == "drums" else pitches % 12


def evidence_for(part: Part, band: Sequence[Part], activations: Activations) -> PartEvidence:
    draft = _draft_clues(part)
    if part.family == "drums":
        doubtful = _drum_clues(activations)
        # Which metal a stroke is on, the draft's decoder has judged from the strokes around it.
        groups, drafted = (_GROUP_OF_DRUM[clues["pitch"]] for clues in (doubtful, draft))
        taken = _is_among(doubtful["time"], groups, draft["time"], drafted)
    else:
        doubtful = _pitched_clues(part, activations)
        # The detector cannot tell two players of a kind apart, so what the other got stays theirs.
        alike = [
            p for p in band if p.family != "drums" and group_of(p.family) == group_of(part.family)
        ]
        theirs = np.concatenate([_draft_clues(other) for other in alike])
        taken = _is_among(doubtful["time"], doubtful["pitch"], theirs["time"], theirs["pitch"])
    clues = np.concatenate([draft, doubtful[~taken & (doubtful["weight"] > _MIN_WEIGHT)]])
    has_drummer = any(other.family == "drums" for other in band)
    return PartEvidence(part, clues[clues["time"].argsort(kind="stable")], activations, has_drummer)


def _draft_clues(part: Part) -> NDArray[np.void]:
    rows = [
        (note.onset, note.pitch, _DRAFT_WEIGHT + (1 - _DRAFT_WEIGHT) * note.confidence, index)
        for index, note in enumerate(part.notes)
    ]
    return np.array(rows, CLUE)


def _pitched_clues(part: Part, activations: Activations) -> NDArray[np.void]:
    instrument, found = instrument_of(part), activations.candidates
    found = found[(found["pitch"] >= instrument.lowest) & (found["pitch"] <= instrument.highest)]
    is_own = [group_of(family) == group_of(part.family) for family in FAMILIES]
    share = found["families"][:, is_own].sum(axis=1) / (found["families"].sum(axis=1) + 1e-4)
    return _left_out(found["time"], found["pitch"], found["confidence"] * share)


def _drum_clues(activations: Activations) -> NDArray[np.void]:
    step_seconds, clues = activations.frame_seconds / DRUM_STEPS_PER_FRAME, []
    for curves, keys in zip(activations.drums.swapaxes(0, 1), DRUMS.values(), strict=True):
        steps = signal.find_peaks(curves[:, HIT], _MIN_WEIGHT, distance=3)[0]
        pitches = np.take(keys, curves[steps, OTHER_SOUND] > 0.5)
        clues.append(_left_out(steps * step_seconds, pitches, curves[steps, HIT].clip(max=1)))
    return np.concatenate(clues)


def _left_out(times: Array, pitches: Indices, confidences: Array) -> NDArray[np.void]:
    clues = np.full(len(times), -1, CLUE)
    clues["time"], clues["pitch"], clues["weight"] = times, pitches, _LEFT_OUT_WEIGHT * confidences
    return clues


def _is_among(
    times: Array, rows: Indices, other_times: Array, other_rows: Indices
) -> NDArray[np.bool_]:
    apart = 1e6  # seconds between rows, which lays them all on one line
    own, others = times + apart * rows, np.sort(other_times + apart * other_rows)
    first, last = (others.searchsorted(own + side * _SAME_NOTE_SECONDS) for side in (-1, 1))
    return last > first
