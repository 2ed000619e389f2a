"""A training example: the volumes of one block, and what each head should say of it."""

import numpy as np
from numpy.random import Generator

from mimt.notes.network.envelopes import (
    HOP_SECONDS,
    LOWEST_PITCH,
    MARGIN,
    PITCHES,
    SAMPLE_RATE,
    envelopes,
    samples_needed,
)
from mimt.notes.network.heads import (
    BLOCK_FRAMES,
    DRUM_STEPS_PER_FRAME,
    DRUMS,
    FAMILIES,
    GROUPS,
    LOUDNESS_OFFSET_DB,
    LOUDNESS_SCALE_DB,
    group_of,
)
from training.data.general_midi import DRUM_OF_KEY
from training.data.songs import OFFSET, ONSET, PITCH
from training.loop import Example
from training.mixes.material import Material
from training.mixes.mixing import Mix, draw_mix

MAX_NOTES = 384
# The columns of `notes`. Rows that hold no note have the pitch -1, and unknown values are NaN.
NOTE_FRAME, NOTE_PITCH, NOTE_FAMILY, NOTE_LOUDNESS = range(4)


def draw_example(material: Material, rng: Generator) -> Example:
    mix = draw_mix(material, samples_needed(BLOCK_FRAMES), rng)
    # A quiet block is not always raised to unit RMS, and a file can start or end in mid-note.
    gain = 10 ** (rng.uniform(-20, 0) / 20 if rng.random() < 0.15 else rng.normal(0, 1.5) / 20)
    audio, parts = mix.audio * np.float32(gain), mix.parts
    if rng.random() < 0.06:
        edge = rng.uniform(0.1, 0.4) * len(audio)
        first, last = (edge, len(audio)) if rng.random() < 0.5 else (0, len(audio) - edge)
        audio[: int(first)] = audio[int(last) :] = 0
        parts = [(f, _within(n, first / SAMPLE_RATE, last / SAMPLE_RATE)) for f, n in parts]
    parts = [(family, notes * [1, 1, 1, gain]) for family, notes in parts]
    return {"volumes": envelopes(audio), **targets_of(Mix(audio, parts))}


def _within(notes: np.ndarray, first: float, last: float) -> np.ndarray:
    notes = notes[(notes[:, ONSET] < last - 0.03) & (notes[:, ONSET] > first - 0.02)]
    notes[:, OFFSET] = np.minimum(notes[:, OFFSET], last)
    return notes


def targets_of(mix: Mix) -> dict[str, np.ndarray]:
    onsets, sustains = np.zeros((2, len(GROUPS) + 1, PITCHES, BLOCK_FRAMES), np.float32)
    drums = np.zeros((BLOCK_FRAMES * DRUM_STEPS_PER_FRAME, len(DRUMS), 3), np.float32)
    listed = []
    frames, steps = np.arange(BLOCK_FRAMES), np.arange(len(drums))
    for family, notes in mix.parts:
        starts, ends = (notes[:, [ONSET, OFFSET]].T - MARGIN / SAMPLE_RATE) / HOP_SECONDS
        loudness = (20 * np.log10(notes[:, -1]) - LOUDNESS_OFFSET_DB) / LOUDNESS_SCALE_DB
        for start, end, pitch, loud in zip(starts, ends, notes[:, PITCH], loudness, strict=True):
            if family == "drums" and int(pitch) in DRUM_OF_KEY:
                drum, variant = DRUM_OF_KEY[int(pitch)]
                hit = _peak(steps, start * DRUM_STEPS_PER_FRAME)
                is_nearest = hit > drums[:, drum, 0]
                drums[is_nearest, drum, 0] = hit[is_nearest]
                drums[is_nearest, drum, 1:] = variant, loud
            elif family != "drums" and 0 <= (row := int(pitch) - LOWEST_PITCH) < PITCHES:
                cell = group_of(family), row
                onsets[cell] = np.maximum(onsets[cell], _peak(frames, start))
                held = np.minimum(frames + 0.5 - start, end - frames + 0.5).clip(0, 1)
                sustains[cell] = np.maximum(sustains[cell], held)
                if -1 < start < BLOCK_FRAMES:
                    index = FAMILIES.index(family) if family in FAMILIES else np.nan
                    listed.append((start, row, index, loud))
    onsets[-1], sustains[-1] = onsets.max(axis=0), sustains.max(axis=0)
    table = np.full((MAX_NOTES, 4), -1, np.float32)
    table[: len(listed)] = np.reshape(listed[:MAX_NOTES], (-1, 4))
    return {"onsets": onsets, "sustains": sustains, "drums": drums, "notes": table}


def _peak(places: np.ndarray, centre: float) -> np.ndarray:
    """The nearest place gets 1, and the next a share that says how near it was."""
    return (1.5 - np.abs(places - centre)).clip(0, 1)
