"""The detector: an MLP shared by every pitch and frame, and a second look at each likely note.

Cells are laid out as (channels, pitches, batch, frames), so that a layer is one matrix product
and a shift in pitch moves whole rows. That suits a CPU, on which we train.
"""

import torch
from torch import Tensor, nn
from torch.nn import functional

from mimt.notes.network.envelopes import BINS, BINS_PER_SEMITONE, PITCHES
from mimt.notes.network.heads import GROUPS
from training.detector.candidates import CandidateJudge
from training.detector.frames import BAND_READINGS, DrumHead, FrameBlock, read_bands
from training.detector.products import product
from training.detector.recipe import Shape

# Semitones to the pitches that share harmonics with a cell's own, and to its neighbours.
_RELATIVES = (-28, -24, -19, -12, -7, -2, -1, 1, 2, 12, 19, 24)
_RELATIVE_WIDTH, _NEIGHBOUR_WIDTH = 6, 16
_ZONES = 11  # of eight semitones, in which the cells and the frames talk to each other

# (view, harmonics, bins beside each). Views 4 to 6 are made in `_HarmonicReader`.
_READINGS = (
    (0, (0.5, 1, 2, 3, 4, 5), (-1, 0, 1)),
    (0, (1 / 3, 1.5, 2.5, 6, 7, 8), (0,)),
    (0, (1,), (-3, -2, 2, 3)),
    (1, (1, 2, 3, 4), (-1, 0, 1)),
    (1, (0.5, 1.5, 5, 6, 8, 10, 12), (0,)),
    (2, (1, 2, 3, 4, 6, 9), (0,)),
    (3, (1, 2, 3, 4, 6, 9), (0,)),
    (4, (0.5, 1, 1.5, 2, 3, 4), (0,)),
    (5, (0.5, 1, 2, 3, 4, 5, 6, 7, 8), (0,)),
    (6, (1, 2, 3, 4, 5, 6, 7, 8), (0,)),
)
_READING_COUNT = sum(len(harmonics) * len(beside) for _, harmonics, beside in _READINGS)


class _Dense(nn.Linear):
    """A linear layer over the first axis."""

    def forward(self, cells: Tensor) -> Tensor:
        return product(self.weight, cells, self.bias[:, None])


class _HarmonicReader(nn.Module):
    """Gives each cell the volumes at its pitch's harmonics. It has no weights."""

    rows: Tensor
    smoothing: Tensor

    def __init__(self) -> None:
        super().__init__()
        centres = torch.arange(PITCHES) * BINS_PER_SEMITONE + 1
        rows = []
        for view, harmonics, beside in _READINGS:
            for harmonic in harmonics:
                step = round(12 * BINS_PER_SEMITONE * torch.tensor(harmonic).log2().item())
                for bins in (centres + step + offset for offset in beside):
                    # A bin out of range reads a row of zeros, which is added last.
                    rows.append(view * (BINS + 1) + bins.where((bins >= 0) & (bins < BINS), BINS))
        self.register_buffer("rows", torch.cat(rows), persistent=False)
        is_near = (torch.arange(BINS) - torch.arange(BINS)[:, None]).abs() <= 2 * BINS_PER_SEMITONE
        self.register_buffer("smoothing", is_near / is_near.sum(1, keepdim=True), persistent=False)

    def forward(self, volumes: Tensor) -> Tensor:
        volumes = volumes[:, :, :BINS]
        rises = functional.pad(volumes[:, :2, :, 2:] - volumes[:, :2, :, :-2], (1, 1))
        long = volumes[:, :1]
        around = self.smoothing @ long
        views = torch.cat([volumes - 0.5, 2 * rises.relu(), 2 * (long - around)], 1)
        rows = functional.pad(views, (0, 0, 0, 1)).flatten(1, 2).transpose(0, 1)
        return rows.index_select(0, self.rows).reshape(_READING_COUNT, -1)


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


class Detector(nn.Module):
    """Takes volumes as (batch, views, rows, frames), and gives what `heads` describes."""

    def __init__(self, shape: Shape) -> None:
        super().__init__()
        width, frame_width = shape.cell_width, shape.frame_width
        self.reader = _HarmonicReader()
        self.first = _Dense(_READING_COUNT, shape.cell_hidden)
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
        self.drums = DrumHead(shape)
        self.judge = CandidateJudge(shape, _READING_COUNT)
        with torch.no_grad():
            self.spread.weight *= 0.1
            self.maps.bias.fill_(-5)  # notes are rare

    def forward(self, volumes: Tensor) -> tuple[Tensor, ...]:
        batch, frame_count = len(volumes), int(volumes.shape[-1])
        grid = (PITCHES, batch, frame_count)
        readings, bands = self.reader(volumes), read_bands(volumes)
        cells = product(self.second.weight, self.first(readings).relu_())
        cells = (cells.view(len(cells), PITCHES, -1) + self.register).flatten(1)
        for block in self.early:
            cells = block(cells, frame_count)
        zones = cells.view(len(cells) * _ZONES, PITCHES // _ZONES, -1)
        heard = self.gather_norm(self.gather(zones.mean(1).T)).view(batch, frame_count, -1)
        frames = self.frame_norm(self.frames(self.bands(bands) + 0.5 * heard))
        cells = (zones + self.spread(frames.flatten(0, 1)).T.contiguous()[:, None]).view(
            cells.shape
        )
        for block in self.late:
            cells = block(cells, frame_count)
        onsets, sustains = self.maps(cells).view(2, -1, *grid).permute(0, 3, 1, 2, 4).unbind()
        places, verdicts = self.judge(onsets, cells, readings, frames)
        return onsets, sustains, self.drums(frames, bands), places, verdicts
