"""The chord network: the same few layers look at the music from each of the twelve roots."""

import torch
from torch import Tensor, nn

from mimt.harmony.triads import CUES, LINES, TRIADS


class TriadNetwork(nn.Module):
    from_roots: Tensor

    def __init__(self, width: int) -> None:
        super().__init__()
        steps = torch.arange(12)
        self.register_buffer("from_roots", ((steps[:, None] + steps) % 12).flatten())
        self.embed = nn.Linear(12 * LINES, width)
        self.cues = nn.Linear(CUES, width)
        self.context = nn.ModuleList(
            nn.Conv2d(width, width, (3, 1), padding=(gap, 0), dilation=(gap, 1)) for gap in (1, 2)
        )
        self.rivals = nn.Linear(width, width)
        self.triads = nn.Linear(width, len(TRIADS))
        self.no_chord = nn.Sequential(
            nn.Conv1d(width, width // 2, 5, padding=4, dilation=2),
            nn.ReLU(),
            nn.Conv1d(width // 2, 1, 1),
        )

    def forward(self, lines: Tensor, cues: Tensor) -> Tensor:
        """From (batch, beats, 12, LINES) and (batch, beats, CUES), return each triad's logit."""
        seen = lines.index_select(2, self.from_roots).reshape(lines.shape[0], -1, 12, 12 * LINES)
        roots = (self.embed(seen) + self.cues(cues)[:, :, None]).relu()
        roots = (roots + self.rivals(roots.amax(2, keepdim=True))).relu().permute(0, 3, 1, 2)
        for convolution in self.context:
            roots = roots + convolution(roots).relu()
        triads = self.triads(roots.permute(0, 2, 3, 1)).transpose(2, 3).flatten(2)
        return torch.cat([triads, self.no_chord(roots.amax(3)).transpose(1, 2)], 2)
