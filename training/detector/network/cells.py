"""The detector: an MLP shared by every pitch and frame, and a second look at each likely note.

Cells are laid out as (channels, pitches, batch, frames), so that a layer is one matrix product
and a shift in pitch moves whole rows. That suits a CPU, on which we train.
"""

from collections.abc import Mapping
from typing import Any

import torch
from torch import Tensor, nn
from torch.nn import functional

from mimt.notes.network.envelopes import PITCHES
from mimt.notes.network.heads import GROUPS
from training.detector.network.candidates import CandidateJudge
from training.detector.network.frames import (
    BAND_READINGS,
    STEM_BAND_READINGS,
    TREBLE_READINGS,
    DrumHead,
    FrameBlock,
    read_bands,
    read_stem_bands,
    read_treble,
)
from training.detector.network.harmonics import READINGS, STEM_READINGS, HarmonicReader, StemReader
from training.detector.network.layers import Inlet, rename_former_weights
from training.detector.network.products import product
from training.detector.recipe import Shape
from training.precision import as_computed

# Semitones to the pitches that share harmonics with a cell's own, and to its neighbours.
_RELATIVES = (-28, -24, -19, -12, -7, -2, -1, 1, 2, 12, 19, 24)
_RELATIVE_WIDTH, _NEIGHBOUR_WIDTH = 6, 16
_ZONES = 11  # of eight semitones, in which the cells and the frames talk to each other


class _Dense(nn.Linear):
    """A linear layer over the first axis."""

    def forward(self, cells: Tensor) -> Tensor:
        return product(self.weight, cells, self.bias[:, None])


class _CellBlock(nn.Module):
    """Lets a cell read its own past and future, and the cells at related pitches."""

    rows: Tensor

    def __init__(self, shape: Shape, reach: int) -> None:
        super().__init__()
        self.reach = reach
        self.widths = [_NEIGHBOUR_WIDTH, _NEIGHBOUR_WIDTH, _RELATIVE_WIDTH]
        self.tell = nn.Linear(shape.cell_width, sum(self.widths), bias=False)
        heard = shape.cell_width + 2 * _NEIGHBOUR_WIDTH + len(_RELATIVES) * _RELATIVE_WIDTH
        self.read = _Dense(heard, shape.cell_hidden)
        self.out = nn.Linear(shape.cell_hidden, shape.cell_width, bias=False)
        rows = torch.tensor(_RELATIVES)[:, None] + torch.arange(PITCHES)
        rows = rows.where((rows >= 0) & (rows < PITCHES), PITCHES)
        rows = torch.arange(_RELATIVE_WIDTH)[:, None] * (PITCHES + 1) + rows.flatten()
        self.register_buffer("rows", rows.flatten(), persistent=False)

    def forward(self, cells: Tensor, frames: int) -> Tensor:
        told = product(self.tell.weight, cells).view(sum(self.widths), -1, frames)
        past, future, shared = told.split(self.widths)
        past = functional.pad(past, (self.reach, -self.reach))
        future = functional.pad(future, (-self.reach, self.reach))
        shared = functional.pad(shared.view(_RELATIVE_WIDTH, PITCHES, -1), (0, 0, 0, 1))
        relatives = shared.flatten(0, 1).index_select(0, self.rows)
        read = [
            cells,
            past.flatten(1),
            future.flatten(1),
            relatives.view(-1, cells.shape[1]),
        ]
        return product(self.out.weight, self.read(torch.cat(read)).relu_(), cells)


def inputs_heard(weights: Mapping[str, Tensor]) -> frozenset[str]:
    """Return the `hears` of the detector that has these weights."""
    further = weights["further.weight"].shape[1] if "further.weight" in weights else 0
    has_stems = "stems.weight" in weights
    has_treble = further > STEM_BAND_READINGS * has_stems
    return frozenset(["treble"] * has_treble + ["stems"] * has_stems)


class Detector(nn.Module):
    """Takes and gives what `heads` describes. It ignores an input that its shape does not hear."""

    def __init__(self, shape: Shape) -> None:
        super().__init__()
        width, frame_width = shape.cell_width, shape.frame_width
        self.reader = HarmonicReader()
        self.first = _Dense(READINGS, shape.cell_hidden)
        self.second = nn.Linear(shape.cell_hidden, width, bias=False)
        self.register = nn.Parameter(0.1 * torch.randn(width, PITCHES, 1))
        self.early = nn.ModuleList(_CellBlock(shape, reach) for reach in shape.early_reaches)
        self.bands = nn.Linear(BAND_READINGS, frame_width)
        self.gather = nn.Linear(width * _ZONES, frame_width)
        self.gather_norm = nn.LayerNorm(frame_width)
        self.frames = nn.Sequential(*(FrameBlock(frame_width) for _ in range(shape.frame_layers)))
        self.frame_norm = nn.LayerNorm(frame_width)
        self.spread = nn.Linear(frame_width, width * _ZONES)
        self.late = nn.ModuleList(_CellBlock(shape, reach) for reach in shape.late_reaches)
        self.maps = _Dense(width, 2 * (len(GROUPS) + 1))
        self.hears = shape.hears
        further = TREBLE_READINGS * ("treble" in self.hears) + STEM_BAND_READINGS * (
            "stems" in self.hears
        )
        self.drums = DrumHead(shape, further)
        self.judge = CandidateJudge(shape, READINGS, STEM_READINGS)
        if further:
            self.further = Inlet(further, frame_width)
        if "stems" in self.hears:
            self.stem_reader, self.stems = StemReader(), Inlet(STEM_READINGS, shape.cell_hidden)
        self.register_load_state_dict_pre_hook(rename_former_weights)
        with torch.no_grad():
            self.spread.weight *= 0.1
            self.maps.bias.fill_(-5)  # notes are rare

    def forward(self, volumes: Tensor, treble: Tensor, shares: Tensor) -> tuple[Tensor, ...]:
        batch, frame_count = len(volumes), int(volumes.shape[-1])
        grid = (PITCHES, batch, frame_count)
        readings, bands = self.reader(volumes), read_bands(volumes)
        stems = self.stem_reader(volumes, shares) if "stems" in self.hears else None
        further = self._further(volumes, treble, shares)
        cells, frames = self._first_look(readings, stems, bands, further)
        zones = cells.view(len(cells) * _ZONES, PITCHES // _ZONES, -1)
        cells = (zones + self.spread(frames.flatten(0, 1)).T.contiguous()[:, None]).view(
            cells.shape
        )
        for block in self.late:
            cells = block(cells, frame_count)
        onsets, sustains = self.maps(cells).view(2, -1, *grid).permute(0, 3, 1, 2, 4).unbind()
        places, verdicts = self.judge(onsets, cells, readings, stems, frames)
        return onsets, sustains, self.drums(frames, bands, further), places, verdicts

    def for_drum_head(self, volumes: Tensor, treble: Tensor, shares: Tensor) -> tuple[Any, ...]:
        """Return the drum head's arguments, without the layers that only pitched notes need."""
        stems = self.stem_reader(volumes, shares) if "stems" in self.hears else None
        bands, further = read_bands(volumes), self._further(volumes, treble, shares)
        return self._first_look(self.reader(volumes), stems, bands, further)[1], bands, further

    def _first_look(
        self, readings: Tensor, stems: Tensor | None, bands: Tensor, further: Tensor | None
    ) -> tuple[Tensor, Tensor]:
        """Return the cells after the early blocks, and the frames."""
        batch, frame_count = len(bands), int(bands.shape[1])
        hidden = self.first(readings)
        if stems is not None:
            hidden = product(self.stems.weight, stems, hidden)
        cells = product(self.second.weight, hidden.relu_())
        cells = (cells.view(len(cells), PITCHES, -1) + as_computed(self.register)).flatten(1)
        for block in self.early:
            cells = block(cells, frame_count)
        zones = cells.view(len(cells) * _ZONES, PITCHES // _ZONES, -1)
        heard = self.gather_norm(self.gather(zones.mean(1).T)).view(batch, frame_count, -1)
        frames = self.bands(bands).float() + 0.5 * heard
        if further is not None:
            frames = frames + self.further(further)
        return cells, self.frame_norm(self.frames(frames))

    def _further(self, volumes: Tensor, treble: Tensor, shares: Tensor) -> Tensor | None:
        """Return what each frame reads beside the mix's own bands."""
        readings = [read_treble(treble)] if "treble" in self.hears else []
        readings += [read_stem_bands(volumes, shares)] if "stems" in self.hears else []
        return torch.cat(readings, -1) if readings else None


class DrumLearner(Detector):
    """A detector of which only the drum head learns, and which gives only that head's output."""

    def __init__(self, shape: Shape) -> None:
        super().__init__(shape)
        self.requires_grad_(False).drums.requires_grad_(True)

    def forward(self, volumes: Tensor, treble: Tensor, shares: Tensor) -> tuple[Tensor, ...]:
        return (self.drums(*self.for_drum_head(volumes, treble, shares)),)
