"""Hear a whole recording in overlapping blocks, and join what they say."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from mimt.audio.recording import Recording
from mimt.cores import usable_cores
from mimt.notes.envelopes import HOP, MARGIN, PITCHES, SAMPLE_RATE, samples_needed
from mimt.notes.heads import BLOCK_FRAMES, DRUM_STEPS_PER_FRAME, DRUMS, GROUPS
from mimt.notes.network import Block, Network, Values
from mimt.progress import Progress

SURE = 250  # a certain sustain; stored in a byte, as an hour has 60 million of them

_STRIDE = BLOCK_FRAMES // 2  # every moment is heard twice
_EDGE_FRAMES = 16  # nearer to its edge, a block lacks context and counts for less
# A quiet block is raised to unit RMS, but by no more than 16 dB, or hiss would become music.
MIN_LEVEL_SHARE = 0.16
_SAME_NOTE_FRAMES = 1.6
_MIN_CONFIDENCE = 0.02


@dataclass(frozen=True, eq=False)
class Hearing:
    """As a `Block`, for the whole recording. Candidates are in order, with times in seconds."""

    candidates: NDArray[np.void]
    sustains: NDArray[np.uint8]
    drums: Values
    frame_seconds: float
    seconds: float


def listen(recording: Recording, network: Network, tuning: float, progress: Progress) -> Hearing:
    # Taken at this rate and played at the network's, the music is in standard tuning.
    rate = SAMPLE_RATE * tuning / 440
    samples = recording.resampled(rate)
    frames = len(samples) // HOP + 1
    starts = range(-_EDGE_FRAMES, max(1, frames - _STRIDE + _EDGE_FRAMES), _STRIDE)
    place = np.arange(BLOCK_FRAMES)
    taper = np.minimum(1, (np.minimum(place, place[::-1]) + 0.5) / _EDGE_FRAMES)
    coverage = np.zeros(starts[-1] + _EDGE_FRAMES + BLOCK_FRAMES)
    for start in starts:
        coverage[start + _EDGE_FRAMES :][:BLOCK_FRAMES] += taper
    sustains = np.zeros((len(GROUPS) + 1, PITCHES, len(coverage)), np.uint8)
    drums = np.zeros((len(coverage) * DRUM_STEPS_PER_FRAME, len(DRUMS), 3), np.float32)
    candidates = []
    for index, block in enumerate(_blocks(samples, starts, network)):
        first = starts[index] + _EDGE_FRAMES
        weights = (taper / coverage[first:][:BLOCK_FRAMES]).astype(np.float32)
        sustains[..., first : first + BLOCK_FRAMES] += (block.sustains * weights * SURE).astype(
            "u1"
        )
        steps = np.repeat(weights, DRUM_STEPS_PER_FRAME)[:, None, None]
        drums[first * DRUM_STEPS_PER_FRAME :][: len(steps)] += block.drums * steps
        found = block.candidates[block.candidates["confidence"] > _MIN_CONFIDENCE]
        found["confidence"] *= np.interp(found["time"], place, weights)
        found["time"] += starts[index]
        candidates.append(found)
        progress("notes", (index + 1) / len(starts))
    joined = _joined(np.concatenate(candidates))
    joined = joined[(joined["time"] > -1) & (joined["time"] < frames - 1.5)]
    joined["time"] = joined["time"].clip(0) * HOP / rate
    drums = drums[_EDGE_FRAMES * DRUM_STEPS_PER_FRAME :][: (frames - 1) * DRUM_STEPS_PER_FRAME]
    sustains = sustains[..., _EDGE_FRAMES:][..., :frames]
    return Hearing(joined, sustains, drums, HOP / rate, recording.seconds)


def _blocks(samples: Values, starts: range, network: Network) -> Iterator[Block]:
    length = samples_needed(BLOCK_FRAMES)
    firsts = [start * HOP - MARGIN for start in starts]
    levels = np.array([samples[max(0, first) : first + length].std() for first in firsts])
    levels = levels.clip(
        max(MIN_LEVEL_SHARE * np.percentile(levels, 90), 0.01 * levels.max(), 1e-9)
    )

    def hear(first: int, level: float) -> Block:
        block = np.zeros(length, np.float32)
        inside = samples[max(0, first) : first + length]
        block[max(0, -first) :][: len(inside)] = inside - inside.mean()
        return network.hear(block, level)

    threads, jobs = usable_cores(), zip(firsts, levels, strict=True)
    with ThreadPoolExecutor(threads) as pool:
        # A few at a time, so that results do not pile up and Ctrl-C is prompt.
        while some := list(islice(jobs, 4 * threads)):
            yield from pool.map(hear, *zip(*some, strict=True))


def _joined(candidates: NDArray[np.void]) -> NDArray[np.void]:
    """Merge the blocks' reports of one note: confidences add up, and the rest is averaged."""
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
