"""Notes from blocks of sound, while it is still being played."""

import math
from collections import deque
from dataclasses import replace

import numpy as np
import soxr
from numpy.typing import ArrayLike

from mimt.audio.decoding import SAMPLE_RATES
from mimt.audio.recording import SILENCE_PEAK
from mimt.errors import MimtError
from mimt.music.transcription import Note, Part
from mimt.notes.decoding.parts import parts_of
from mimt.notes.network.activations import joined_blocks
from mimt.notes.network.blocks import Block, Network, Values
from mimt.notes.network.envelopes import HOP, MARGIN, SAMPLE_RATE, samples_needed
from mimt.notes.network.heads import BLOCK_FRAMES
from mimt.notes.network.inference import MIN_LEVEL_SHARE
from mimt.notes.network.shares import separated_shares
from mimt.notes.network.treble import WIDE_RATE, split_treble
from mimt.runtime.bundled import MODELS
from mimt.separation.stems import bundled_masks
from mimt.storage.checks import TUNING_RANGE, check_range

# The last four seconds are heard again at every step, and a note is told once enough has
# followed it. With the window's margin, that is just under a second after it was played.
_STEP_FRAMES, _AHEAD_FRAMES = 7, 18
# The latest blocks are averaged. Of those before, a few are kept to name the instruments by.
_AVERAGED_STEPS, _KEPT_ONE_IN, _REMEMBERED_STEPS = 4, 14, 90
_SAME_NOTE_SECONDS = 0.06
# The sound is kept at a rate that holds the treble.
_OVERSAMPLING = WIDE_RATE // SAMPLE_RATE
_HOP, _MARGIN = _OVERSAMPLING * HOP, _OVERSAMPLING * MARGIN


class NoteStream:
    """Give `feed` blocks of samples, and it returns the notes that have just become sure.

    Times count from the first sample. A note's `offset` is as far as it has been heard.
    """

    def __init__(self, sample_rate: int, *, tuning: float = 440.0) -> None:
        check_range("the sample rate", sample_rate, SAMPLE_RATES.start, SAMPLE_RATES.stop - 1)
        check_range("tuning (A in Hz)", tuning, *TUNING_RANGE)
        self._rate = WIDE_RATE * tuning / 440
        self._resampler = soxr.ResampleStream(sample_rate, self._rate, 1, quality="LQ")
        self._network = Network(MODELS / "detector.onnx")
        self._separator = bundled_masks().separator if self._network.hears_stems else None
        self._window = np.zeros(_OVERSAMPLING * samples_needed(BLOCK_FRAMES), np.float32)
        self._waiting = np.zeros(0, np.float32)
        self._heard = 0
        self._blocks: deque[tuple[int, Block]] = deque(maxlen=_REMEMBERED_STEPS)
        self._loudest = 0.0
        self._last_onsets: dict[tuple[bool, int], float] = {}
        self._is_closed = False

    def feed(self, samples: ArrayLike) -> tuple[Part, ...]:
        """Take floats or integers, as (samples,) or (samples, channels), of any length."""
        if self._is_closed:
            raise MimtError("the stream is closed")
        return self._take(self._resampler.resample_chunk(_as_mono(samples)))

    def close(self) -> tuple[Part, ...]:
        """Return the notes of the last second."""
        if self._is_closed:
            return ()
        self._is_closed = True
        rest = self._resampler.resample_chunk(np.zeros(0, np.float32), last=True)
        end = (self._heard + len(self._waiting) + len(rest)) / self._rate
        return self._take(np.pad(rest, (0, _MARGIN + (_STEP_FRAMES + _AHEAD_FRAMES) * _HOP)), end)

    def _take(self, samples: Values, end: float = math.inf) -> tuple[Part, ...]:
        self._waiting = np.concatenate([self._waiting, samples])
        step = _STEP_FRAMES * _HOP
        parts: dict[str, Part] = {}
        while len(self._waiting) >= step:
            self._window = np.concatenate([self._window[step:], self._waiting[:step]])
            self._waiting, self._heard = self._waiting[step:], self._heard + step
            for part in self._new_parts(end):
                earlier = parts[part.name].notes if part.name in parts else ()
                parts[part.name] = replace(part, notes=earlier + part.notes)
        return tuple(parts.values())

    def _new_parts(self, end: float) -> list[Part]:
        samples, treble = split_treble(self._window)
        level = float(samples[-self._heard // _OVERSAMPLING :].std())
        self._loudest = max(self._loudest, level)
        if level < SILENCE_PEAK:
            self._blocks.clear()
            return []
        shares = separated_shares(samples, self._separator) if self._separator else None
        level = max(level, MIN_LEVEL_SHARE * self._loudest)
        block = self._network.run(samples, level, treble, shares)
        step = self._heard // (_STEP_FRAMES * _HOP)
        self._blocks.append((step, block))
        kept = [
            (s, b) for s, b in self._blocks if step - s < _AVERAGED_STEPS or not s % _KEPT_ONE_IN
        ]
        starts = [(s - kept[0][0]) * _STEP_FRAMES for s, _ in kept]
        frame = _HOP / self._rate
        seconds = (starts[-1] + BLOCK_FRAMES) * frame
        activations = joined_blocks((block for _, block in kept), starts, frame, seconds)
        activations = replace(activations, constants=self._network.constants)
        start = (self._heard - len(self._window) + _MARGIN) / self._rate - starts[-1] * frame
        last = seconds - _AHEAD_FRAMES * frame
        first = last - _STEP_FRAMES * frame - _SAME_NOTE_SECONDS / 2
        parts = []
        for part in parts_of(activations):
            notes = (
                replace(n, onset=max(0.0, start + n.onset), offset=min(start + n.offset, end))
                for n in part.notes
                if first <= n.onset < last and -frame < start + n.onset < end - frame
            )
            if new := tuple(note for note in notes if self._is_new(note, part)):
                parts.append(replace(part, notes=new))
        # Only now, so that two instruments in unison are both told.
        self._last_onsets |= {_key(note, part): note.onset for part in parts for note in part.notes}
        return parts

    def _is_new(self, note: Note, part: Part) -> bool:
        return note.onset - self._last_onsets.get(_key(note, part), -1.0) >= _SAME_NOTE_SECONDS


def _key(note: Note, part: Part) -> tuple[bool, int]:
    return part.family == "drums", note.pitch


def _as_mono(samples: ArrayLike) -> Values:
    block = np.asarray(samples)
    if block.dtype.kind not in "if" or block.ndim not in (1, 2) or not np.isfinite(block).all():
        raise MimtError("a block must hold finite floats or signed integers, in one or two axes")
    scale = 1 / np.iinfo(block.dtype).max if block.dtype.kind == "i" else 1
    return ((block.mean(axis=1) if block.ndim == 2 else block) * scale).astype(np.float32)
