"""The layers that read whole frames: they hear the drums, and give the cells their context."""

import torch
from torch import Tensor, nn
from torch.nn import functional

from mimt.notes.network.envelopes import BANDS, BINS, VIEWS
from mimt.notes.network.heads import DRUM_STEPS_PER_FRAME, DRUMS
from mimt.notes.network.treble import TREBLE_BANDS, TREBLE_VIEWS
from mimt.separation.bands import STEMS
from training.detector.network.layers import Attention, Inlet
from training.detector.recipe import Shape

BAND_READINGS = (len(VIEWS) + 2) * BANDS
_USUAL_READINGS = 3 * BANDS
TREBLE_READINGS = 3 * TREBLE_VIEWS * TREBLE_BANDS
STEM_BAND_READINGS = (len(STEMS) + 1) * BANDS


def read_bands(volumes: Tensor) -> Tensor:
    """Return each frame's broad bands and their rises, as (batch, frame, reading)."""
    bands = volumes[:, :, BINS:]
    early, late = bands[:, 2:3], bands[:, 3:4]
    rises = [functional.pad(early[..., 1:] - late[..., :-1], (1, 0)), late - early]
    views = torch.cat([bands - 1, 4 * torch.cat(rises, 1).relu()], 1)
    return views.flatten(1, 2).transpose(-1, -2)


def read_treble(treble: Tensor) -> Tensor:
    """Return the treble's bands, their rises, and how far each is above its usual level."""
    early, late = treble[:, :1], treble[:, 1:]
    rises = [functional.pad(early[..., 1:] - late[..., :-1], (1, 0)), late - early]
    unusual = treble - treble.mean(-1, keepdim=True)
    views = torch.cat([(treble + 1) / 2, 4 * torch.cat(rises, 1).relu(), 2 * unusual], 1)
    return views.flatten(1, 2).transpose(-1, -2)


def read_stem_bands(volumes: Tensor, shares: Tensor) -> Tensor:
    """Return each stem's broad bands, and the drums' against their usual level."""
    shares, level = shares[:, :, BINS:], volumes[:, 1:2, BINS:] + 1
    drums = (level + (shares[:, STEMS.index("drums"), None] + 1e-3).log() / 4).relu()
    drums = (drums - drums.mean(-1, keepdim=True)) * shares.sum(1, keepdim=True)
    return torch.cat([shares * level / 2, 2 * drums], 1).flatten(1, 2).transpose(-1, -2)


class NearBlock(nn.Module):
    """Lets a frame read those `reach` before and after it."""

    def __init__(self, width: int, reach: int) -> None:
        super().__init__()
        self.reach = reach
        self.norm = nn.LayerNorm(width)
        self.near = nn.Linear(3 * width, width)
        self.out = nn.Linear(width, width)

    def forward(self, frames: Tensor) -> Tensor:
        return frames + self.out(self.near(_with_neighbours(self.norm(frames), self.reach)).relu())


class FrameBlock(NearBlock):
    """Lets a frame read its neighbours, and then the whole block, where the same sounds recur."""

    def __init__(self, width: int) -> None:
        super().__init__(width, 1)
        self.far = Attention(width)

    def forward(self, frames: Tensor) -> Tensor:
        return self.far(super().forward(frames))


class DrumHead(nn.Module):
    """Follows each stroke's decay, which tells an open hi-hat from a closed one or a cymbal."""

    def __init__(self, shape: Shape, further: int) -> None:
        super().__init__()
        width = shape.frame_width
        self.bands = nn.Linear(_USUAL_READINGS, width)
        if shape.hears:
            self.further = Inlet(further, width)
        self.near = nn.Sequential(*(NearBlock(width, reach) for reach in shape.drum_reaches))
        self.far = Attention(width)
        self.hidden = nn.Linear(3 * width, width)
        self.out = nn.Linear(width, DRUM_STEPS_PER_FRAME * len(DRUMS) * 3)
        with torch.no_grad():
            self.out.bias[::3] = -3  # hits are rare

    def forward(self, frames: Tensor, bands: Tensor, further: Tensor | None) -> Tensor:
        # A quiet hi-hat shows only against the block's usual level in its bands.
        short = bands[..., BANDS : BANDS + _USUAL_READINGS]
        frames = frames + self.bands(3 * (short - short.mean(1, keepdim=True)))
        if further is not None:
            frames = frames + self.further(further)
        hidden = self.hidden(_with_neighbours(self.far(self.near(frames)), 1)).relu()
        return self.out(hidden).view(len(frames), -1, len(DRUMS), 3)


def _with_neighbours(frames: Tensor, reach: int) -> Tensor:
    padded = functional.pad(frames, (0, 0, reach, reach))
    return torch.cat([padded[:, : -2 * reach], frames, padded[:, 2 * reach :]], -1)
