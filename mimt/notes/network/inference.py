"""Run the network over a whole recording, in overlapping blocks."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from mimt.audio.recording import Recording, windows_of
from mimt.notes.network.activations import EDGE_FRAMES, Activations, joined_blocks
from mimt.notes.network.blocks import Block, Network, Values
from mimt.notes.network.envelopes import HOP, MARGIN, SAMPLE_RATE, samples_needed
from mimt.notes.network.heads import BLOCK_FRAMES
from mimt.notes.network.shares import are_a_whole_band, measured_shares, separated_shares
from mimt.notes.network.treble import split_treble
from mimt.runtime.cores import usable_cores
from mimt.runtime.progress import Progress
from mimt.separation.stems import Stems

_STRIDE = BLOCK_FRAMES // 2  # every moment is heard twice
# Blocks whose stems are separated in one go. Few, so that memory is flat and Ctrl-C is prompt.
_STRETCH_BLOCKS = 8
# A quiet block is raised to unit RMS, but by no more than 16 dB, or hiss would become music.
MIN_LEVEL_SHARE = 0.16


def activations_of(
    recording: Recording,
    network: Network,
    tuning: float,
    progress: Progress,
    stems: Stems | None = None,
) -> Activations:
    # Taken at this rate and played at the network's, the music is in standard tuning.
    rate = SAMPLE_RATE * tuning / 440
    frames = int(recording.seconds * rate) // HOP + 1
    starts = range(-EDGE_FRAMES, max(1, frames - _STRIDE + EDGE_FRAMES), _STRIDE)

    def reported() -> Iterator[Block]:
        for done, block in enumerate(_blocks(recording, rate, starts, network, stems), 1):
            progress("notes", done / len(starts))
            yield block

    joined = joined_blocks(reported(), starts, HOP / rate, recording.seconds)
    return replace(joined, constants=network.constants)


def _blocks(
    recording: Recording, rate: float, starts: range, network: Network, stems: Stems | None
) -> Iterator[Block]:
    length = samples_needed(BLOCK_FRAMES)
    firsts = [start * HOP - MARGIN for start in starts]
    stretches = [firsts[i : i + _STRETCH_BLOCKS] for i in range(0, len(firsts), _STRETCH_BLOCKS)]
    spans = [(some[0], some[-1] + length - some[0]) for some in stretches]
    blocks = windows_of(recording.pieces(rate), [(first, length) for first in firsts])
    levels = np.array([samples.std() for samples in blocks])
    levels = levels.clip(
        max(MIN_LEVEL_SHARE * np.percentile(levels, 90), 0.01 * levels.max(), 1e-9)
    )
    level_of = dict(zip(firsts, levels, strict=True))

    with ThreadPoolExecutor(usable_cores()) as pool:
        windows = windows_of(recording.pieces(rate), spans)
        for some, span, samples in zip(stretches, spans, windows, strict=True):
            treble = _treble(recording, rate, *span) if network.hears_treble else None
            shares = _shares(samples, rate, stems, *span) if network.hears_stems else None
            jobs = [
                pool.submit(
                    network.run,
                    _excerpt(samples, first - max(0, some[0]), length),
                    level_of[first],
                    None if treble is None else treble[first - some[0] :][:length],
                    None
                    if shares is None
                    else shares[..., (first - some[0]) // HOP :][..., :BLOCK_FRAMES],
                )
                for first in some
            ]
            yield from (job.result() for job in jobs)


def _treble(recording: Recording, rate: float, first: int, length: int) -> Values | None:
    if recording.sample_rate <= SAMPLE_RATE:
        return None
    return split_treble(_excerpt_at(recording, 2 * rate, 2 * first, 2 * length))[1]


def _shares(
    samples: Values, rate: float, stems: Stems | None, first: int, length: int
) -> Values | None:
    if stems is not None and stems.separator:
        return separated_shares(_excerpt(samples, min(0, first), length), stems.separator)
    if stems is not None and are_a_whole_band(stems):
        return measured_shares({n: _excerpt_at(s, rate, first, length) for n, s in stems.items()})
    return None


def _excerpt_at(recording: Recording, rate: float, first: int, length: int) -> Values:
    """Return an excerpt at another rate, without resampling the whole."""
    ratio = recording.sample_rate / rate
    own = _excerpt(recording.samples, round(first * ratio), int((length + 2) * ratio) + 1)
    return Recording(own, recording.sample_rate).resampled(rate)[:length]


def _excerpt(samples: Values, first: int, length: int) -> Values:
    """Return `length` samples, without any constant offset, and silent beyond the ends."""
    excerpt, inside = np.zeros(length, np.float32), samples[max(0, first) : first + length]
    if len(inside):
        excerpt[max(0, -first) :][: len(inside)] = inside - inside.mean()
    return excerpt
