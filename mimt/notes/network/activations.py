"""Join what the network says of overlapping blocks into one account of the sound."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from mimt.notes.network.blocks import Block, Values
from mimt.notes.network.constants import DecoderConstants
from mimt.notes.network.envelopes import PITCHES
from mimt.notes.network.heads import BLOCK_FRAMES, DRUM_STEPS_PER_FRAME, DRUMS, GROUPS

SURE = 250  # a certain sustain; stored in a byte, as an hour has 60 million of them
EDGE_FRAMES = 16  # nearer to its edge, a block lacks context and counts for less

_SAME_NOTE_FRAMES = 1.6
_MIN_CONFIDENCE = 0.02


@dataclass(frozen=True, eq=False)
class Activations:
    """As a `Block`, for any length. Candidates are in order, with times in seconds."""

    candidates: NDArray[np.void]
    sustains: NDArray[np.uint8]
    drums: Values
    frame_seconds: float
    seconds: float
    constants: DecoderConstants = field(default_factory=DecoderConstants)


def joined_blocks(
    blocks: Iterable[Block], starts: Sequence[int], frame_seconds: float, seconds: float
) -> Activations:
    """`starts` are the blocks' first frames, in order, from 0 or before and with no gap."""
    lead, frames = -starts[0], int(seconds / frame_seconds) + 1
    place = np.arange(BLOCK_FRAMES)
    taper = np.minimum(1, (np.minimum(place, place[::-1]) + 0.5) / EDGE_FRAMES)
    coverage = np.zeros(lead + starts[-1] + BLOCK_FRAMES)
    for start in starts:
        coverage[lead + start :][:BLOCK_FRAMES] += taper
    sustains = np.zeros((len(GROUPS) + 1, PITCHES, len(coverage)), np.uint8)
    drums = np.zeros((len(coverage) * DRUM_STEPS_PER_FRAME, len(DRUMS), 3), np.float32)
    candidates = []
    for start, block in zip(starts, blocks, strict=True):
        first = lead + start
        weights = (taper / coverage[first:][:BLOCK_FRAMES]).astype(np.float32)
        sustains[..., first:][..., :BLOCK_FRAMES] += (block.sustains * weights * SURE).astype("u1")
        steps = np.repeat(weights, DRUM_STEPS_PER_FRAME)[:, None, None]
        drums[first * DRUM_STEPS_PER_FRAME :][: len(steps)] += block.drums * steps
        found = block.candidates[block.candidates["confidence"] > _MIN_CONFIDENCE]
        found["confidence"] *= np.interp(found["time"], place, weights)
        found["time"] += start
        candidates.append(found)
    joined = joined_candidates(np.concatenate(candidates))
    joined = joined[(joined["time"] > -1) & (joined["time"] < frames - 1.5)]
    joined["time"] = joined["time"].clip(0) * frame_seconds
    drums = drums[lead * DRUM_STEPS_PER_FRAME :][: (frames - 1) * DRUM_STEPS_PER_FRAME]
    return Activations(joined, sustains[..., lead:][..., :frames], drums, frame_seconds, seconds)


def joined_candidates(candidates: NDArray[np.void]) -> NDArray[np.void]:
    """Merge reports of one note, timed in frames: confidences add up, and the rest is averaged."""
    if not len(candidates):
        return candidates
    candidates = candidates[np.lexsort((candidates["time"], candidates["pitch"]))]
    is_new = (np.diff(candidates["pitch"]) != 0) | (np.diff(candidates["time"]) > _SAME_NOTE_FRAMES)
    firsts = np.flatnonzero(np.append(True, is_new))
    weights, joined = candidates["confidence"].astype(float), candidates[firsts]
    totals = np.add.reduceat(weights, firsts)
    for name in ("time", "loudness", "families"):
        joined[name] = (np.add.reduceat(candidates[name].T * weights, firsts, -1) / totals).T
    joined["confidence"] = totals.clip(max=1)
    return joined[np.lexsort((joined["pitch"], joined["time"]))]
