"""Give each cell the volumes at its pitch's harmonics. Nothing here has weights."""

from collections.abc import Sequence

import torch
from torch import Tensor, nn
from torch.nn import functional

from mimt.notes.network.envelopes import BINS, BINS_PER_SEMITONE, PITCHES
from mimt.separation.bands import STEMS
from training.precision import as_computed

_Places = Sequence[tuple[int, Sequence[float], Sequence[int]]]

# (view, harmonics, bins beside each). Views 4 to 6 are made in `HarmonicReader`.
_IN_THE_MIX: _Places = (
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
_IN_THE_STEMS: _Places = (
    (STEMS.index("vocals"), (0.5, 1, 2, 3, 4, 5, 6), (0,)),
    (STEMS.index("vocals"), (2,), (-1, 1)),
    (STEMS.index("piano"), (1, 2), (0,)),
    (STEMS.index("drums"), (1, 2, 4), (0,)),
    (STEMS.index("bass"), (0.5, 1, 2, 3), (0,)),
    (STEMS.index("other"), (0.5, 1, 2, 3, 4, 6), (0,)),
)
READINGS, STEM_READINGS = (
    sum(len(harmonics) * len(beside) for _, harmonics, beside in places)
    for places in (_IN_THE_MIX, _IN_THE_STEMS)
)


class _Reader(nn.Module):
    rows: Tensor

    def __init__(self, places: _Places) -> None:
        super().__init__()
        centres = torch.arange(PITCHES) * BINS_PER_SEMITONE + 1
        rows = []
        for view, harmonics, beside in places:
            for harmonic in harmonics:
                step = round(12 * BINS_PER_SEMITONE * torch.tensor(harmonic).log2().item())
                for bins in (centres + step + offset for offset in beside):
                    # A bin out of range reads a row of zeros, which is added last.
                    rows.append(view * (BINS + 1) + bins.where((bins >= 0) & (bins < BINS), BINS))
        self.register_buffer("rows", torch.cat(rows), persistent=False)

    def read(self, views: Tensor) -> Tensor:
        """Return (reading, cell) for (batch, view, bin, frame)."""
        rows = functional.pad(as_computed(views), (0, 0, 0, 1)).flatten(1, 2).transpose(0, 1)
        return rows.index_select(0, self.rows).reshape(len(self.rows) // PITCHES, -1)


class HarmonicReader(_Reader):
    smoothing: Tensor

    def __init__(self) -> None:
        super().__init__(_IN_THE_MIX)
        is_near = (torch.arange(BINS) - torch.arange(BINS)[:, None]).abs() <= 2 * BINS_PER_SEMITONE
        self.register_buffer("smoothing", is_near / is_near.sum(1, keepdim=True), persistent=False)

    def forward(self, volumes: Tensor) -> Tensor:
        volumes = volumes[:, :, :BINS]
        rises = functional.pad(volumes[:, :2, :, 2:] - volumes[:, :2, :, :-2], (1, 1))
        long = volumes[:, :1]
        around = self.smoothing @ long
        return self.read(torch.cat([volumes - 0.5, 2 * rises.relu(), 2 * (long - around)], 1))


class StemReader(_Reader):
    def __init__(self) -> None:
        super().__init__(_IN_THE_STEMS)

    def forward(self, volumes: Tensor, shares: Tensor) -> Tensor:
        return self.read(shares[:, :, :BINS] * (volumes[:, 1:2, :BINS] + 1))
