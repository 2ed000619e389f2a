"""What each of the detector's heads should say of a mix."""

import numpy as np

from mimt.notes.network.envelopes import (
    HOP_SECONDS,
    LOWEST_PITCH,
    MARGIN,
    PITCHES,
    SAMPLE_RATE,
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
from training.data.sounds import DOUBTFUL_HIT, DOUBTFUL_NOTE
from training.mixes.mixing import Mix

MAX_NOTES = 384
_DOUBT_REACH = 2  # frames or steps
# The columns of `notes`. Rows that hold no note have the pitch -1, and unknown values are NaN.
NOTE_FRAME, NOTE_PITCH, NOTE_FAMILY, NOTE_LOUDNESS = range(4)


def targets_of(mix: Mix) -> dict[str, np.ndarray]:
    onsets, sustains = np.zeros((2, len(GROUPS) + 1, PITCHES, BLOCK_FRAMES), np.float32)
    drums = np.zeros((BLOCK_FRAMES * DRUM_STEPS_PER_FRAME, len(DRUMS), 3), np.float32)
    listed = []
    frames, steps = np.arange(BLOCK_FRAMES), np.arange(len(drums))
    for family, notes in mix.parts:
        if family in (DOUBTFUL_NOTE, DOUBTFUL_HIT):
            continue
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
    _mask_doubts(mix, onsets, sustains, drums[..., 0])
    table = np.full((MAX_NOTES, 4), -1, np.float32)
    table[: len(listed)] = np.reshape(listed[:MAX_NOTES], (-1, 4))
    return {"onsets": onsets, "sustains": sustains, "drums": drums, "notes": table}


def _mask_doubts(mix: Mix, onsets: np.ndarray, sustains: np.ndarray, hits: np.ndarray) -> None:
    """Make unknown what a teacher doubted, unless a sure note is there."""
    for family, notes in mix.parts:
        starts, ends = (notes[:, [ONSET, OFFSET]].T - MARGIN / SAMPLE_RATE) / HOP_SECONDS
        for start, end, pitch in zip(starts, ends, notes[:, PITCH].astype(int), strict=True):
            if family == DOUBTFUL_HIT:
                step = start * DRUM_STEPS_PER_FRAME
                _mask(hits[None, :, DRUM_OF_KEY[pitch][0]], step, step)
            elif family == DOUBTFUL_NOTE and 0 <= (row := pitch - LOWEST_PITCH) < PITCHES:
                _mask(onsets[:, row], start, start)
                _mask(sustains[:, row], start, end)


def _mask(curves: np.ndarray, first: float, last: float) -> None:
    span = curves[:, max(0, round(first) - _DOUBT_REACH) : max(0, round(last) + _DOUBT_REACH + 1)]
    if not (span[-1] > 0).any():
        span[:] = np.nan


def _peak(places: np.ndarray, centre: float) -> np.ndarray:
    """The nearest place gets 1, and the next a share that says how near it was."""
    return (1.5 - np.abs(places - centre)).clip(0, 1)
