"""Apply a separator's masks to sound of any length, a block at a time."""

import itertools
from collections.abc import Iterable, Iterator

import numpy as np

from mimt.audio.recording import resampled_pieces
from mimt.separation.separator import BLOCK_FRAMES, Separator
from mimt.separation.spectra import HOP, SAMPLE_RATE, WINDOW, Samples, overlap_added, spectra_of


def split(blocks: Iterable[Samples], sample_rate: int, separator: Separator) -> Iterator[Samples]:
    """Turn blocks of (channel, sample) into blocks of (stem, channel, sample).

    The stems are as long as the input, to the sample, and add up to it.
    """
    if sample_rate == SAMPLE_RATE:
        yield from _split(iter(blocks), separator)
        return
    waiting: list[Samples] = []

    def remembered() -> Iterator[Samples]:
        for block in blocks:
            waiting.append(block)
            yield block
        if waiting:  # so that rounding, there and back, leaves the stems no sample short
            yield np.zeros((len(waiting[-1]), sample_rate // 100), np.float32)

    stems = _split(resampled_pieces(remembered(), sample_rate, SAMPLE_RATE), separator)
    for block in resampled_pieces(stems, SAMPLE_RATE, sample_rate):
        mix, rest = np.split(np.concatenate(waiting, axis=-1), [block.shape[-1]], axis=-1)
        waiting[:] = [rest]
        block = block[..., : mix.shape[-1]]
        block[-1] += mix - block.sum(axis=0)  # what resampling lost: all above 20 kHz, for one
        yield block


def _split(blocks: Iterator[Samples], separator: Separator) -> Iterator[Samples]:
    context = separator.context_frames
    tails, to_skip = None, WINDOW
    for samples, length in _overlapping(blocks, context):
        spectra = spectra_of(samples)
        kept = slice(context, spectra.shape[1] - context)
        masks = separator.masks(spectra)[:, :, kept]
        stems = np.stack([overlap_added(spectra[:, kept] * mask) for mask in masks])
        if tails is not None:
            stems[..., : WINDOW - HOP] += tails
        tails = stems[..., HOP - WINDOW :].copy()
        yield stems[..., to_skip:length]
        to_skip = 0


def _overlapping(blocks: Iterator[Samples], context: int) -> Iterator[tuple[Samples, int]]:
    """Yield the samples of each block's frames, and how far it advances.

    A window of silence goes first, as in Spleeter, so that four frames cover the first sample too.
    """
    if (first := next(blocks, None)) is None:
        return
    stride, before, after = BLOCK_FRAMES * HOP, context * HOP, context * HOP + WINDOW - HOP
    held = np.zeros((len(first), before + WINDOW), np.float32)
    for block in itertools.chain([first], blocks):
        held = np.concatenate([held, block], axis=-1)
        while held.shape[-1] >= before + stride + after:
            yield held[:, : before + stride + after], stride
            held = held[:, stride:]
    left = held.shape[-1] - before
    held = np.pad(held, ((0, 0), (0, -left % HOP + after)))
    for start in range(0, left, stride):
        yield held[:, start : start + before + stride + after], min(stride, left - start)
