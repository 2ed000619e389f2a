"""Run the network over a whole recording, in overlapping blocks."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import islice

import numpy as np

from mimt.audio.recording import Recording
from mimt.notes.network.activations import EDGE_FRAMES, Activations, joined_blocks
from mimt.notes.network.blocks import Block, Network, Values
from mimt.notes.network.envelopes import HOP, MARGIN, SAMPLE_RATE, samples_needed
from mimt.notes.network.heads import BLOCK_FRAMES
from mimt.runtime.cores import usable_cores
from mimt.runtime.progress import Progress

_STRIDE = BLOCK_FRAMES // 2  # every moment is heard twice
# A quiet block is raised to unit RMS, but by no more than 16 dB, or hiss would become music.
MIN_LEVEL_SHARE = 0.16


def activations_of(
    recording: Recording, network: Network, tuning: float, progress: Progress
) -> Activations:
    # Taken at this rate and played at the network's, the music is in standard tuning.
    rate = SAMPLE_RATE * tuning / 440
    samples = recording.resampled(rate)
    frames = len(samples) // HOP + 1
    starts = range(-EDGE_FRAMES, max(1, frames - _STRIDE + EDGE_FRAMES), _STRIDE)

    def reported() -> Iterator[Block]:
        for done, block in enumerate(_blocks(samples, starts, network), 1):
            progress("notes", done / len(starts))
            yield block

    return joined_blocks(reported(), starts, HOP / rate, recording.seconds)


def _blocks(samples: Values, starts: range, network: Network) -> Iterator[Block]:
    length = samples_needed(BLOCK_FRAMES)
    firsts = [start * HOP - MARGIN for start in starts]
    levels = np.array([samples[max(0, first) : first + length].std() for first in firsts])
    levels = levels.clip(
        max(MIN_LEVEL_SHARE * np.percentile(levels, 90), 0.01 * levels.max(), 1e-9)
    )

    def run(first: int, level: float) -> Block:
        block = np.zeros(length, np.float32)
        inside = samples[max(0, first) : first + length]
        block[max(0, -first) :][: len(inside)] = inside - inside.mean()
        return network.run(block, level)

    threads, jobs = usable_cores(), zip(firsts, levels, strict=True)
    with ThreadPoolExecutor(threads) as pool:
        # A few at a time, so that results do not pile up and Ctrl-C is prompt.
        while some := list(islice(jobs, 4 * threads)):
            yield from pool.map(run, *zip(*some, strict=True))
