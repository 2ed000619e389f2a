"""A small U-Net after Spleeter's (Hennequin et al., 2020), with a mask for each stem.

Its blocks add a dense layer across frequency (Choi et al., 2020), through which a harmonic learns
of its fundamental: convolutions alone would need far more depth for that.
"""

import torch
from torch import Tensor, nn

from mimt.separation.bands import STEMS
from training.separator.recipe import Shape


class Block(nn.Module):
    """Look around in time, `reach` frames each way, and then across all the bands."""

    def __init__(self, width: int, bands: int, reach: int = 1) -> None:
        super().__init__()
        self.around = nn.Sequential(
            nn.BatchNorm2d(width),
            nn.ReLU(inplace=True),
            nn.Conv2d(width, width, 3, padding=(reach, 1), dilation=(reach, 1), bias=False),
        )
        self.norm = nn.BatchNorm2d(width)
        self.across = nn.Linear(bands, bands, bias=False)
        self.across.weight.data *= 0.3

    def forward(self, cells: Tensor) -> Tensor:
        found = torch.relu_(self.norm(self.around(cells)))
        # With channels last in memory, this product moves nothing.
        spread = self.across.weight @ found.permute(0, 2, 3, 1).flatten(0, 1)
        return cells + found + spread.reshape(cells.permute(0, 2, 3, 1).shape).permute(0, 3, 1, 2)


class Level(nn.Module):
    """Halve time and frequency, work there and below, and add the result to what came in."""

    def __init__(self, outer: int, width: int, *work: nn.Module) -> None:
        super().__init__()
        self.layers = nn.Sequential(
            nn.Conv2d(outer, width, 2, stride=2),
            *work,
            nn.BatchNorm2d(width),
            nn.ReLU(inplace=True),
            nn.ConvTranspose2d(width, outer, 2, stride=2),
        )

    def forward(self, cells: Tensor) -> Tensor:
        return cells + self.layers(cells)


class Separator(nn.Module):
    def __init__(self, shape: Shape) -> None:
        super().__init__()
        (full, half, quarter, eighth), bands = shape.widths, shape.bands
        lowest = Level(quarter, eighth, *(Block(eighth, bands // 8, r) for r in (1, 2, 4)))
        middle = Level(
            half, quarter, Block(quarter, bands // 4), lowest, Block(quarter, bands // 4)
        )
        self.first = nn.Conv2d(shape.features, full, 3, padding=1)
        # A convolution does not know how high it is, and a bass is mostly that.
        self.heights = nn.Parameter(torch.zeros(full, 1, bands))
        self.levels = Level(full, half, Block(half, bands // 2), middle, Block(half, bands // 2))
        self.last = nn.Conv2d(full, len(STEMS), (1, 3), padding=(0, 1))

    def forward(self, features: Tensor) -> Tensor:
        cells = self.first(features.contiguous(memory_format=torch.channels_last)) + self.heights
        return self.last(torch.relu_(self.levels(torch.relu_(cells))))
