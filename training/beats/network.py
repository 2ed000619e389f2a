"""The BiLSTM, after Moraru: a recurrent backbone, upsampling, and convolutional heads."""

import torch
from torch import Tensor, nn

from mimt.rhythm.witnesses.bilstm import FEATURES, METERS, STRIDE, TEMPOS


class BeatNetwork(nn.Module):
    """The backbone takes STRIDE frames a step: bars are then near, and training is cheap."""

    def __init__(self, width: int, hidden: int, layers: int) -> None:
        super().__init__()
        self.embed = nn.Linear(FEATURES, width)
        self.local = _block(width, width, 3)
        self.gather = nn.Linear((STRIDE + 1) * width, hidden)
        self.context = nn.ModuleList(_block(hidden, hidden, 3, gap) for gap in (1, 3, 9))
        sizes = [hidden] + [2 * hidden] * (layers - 1)
        self.backbone = nn.ModuleList(nn.LSTM(size, hidden, bidirectional=True) for size in sizes)
        self.norms = nn.ModuleList(nn.LayerNorm(size) for size in [*sizes, 2 * hidden])
        narrow = width // 2
        self.upsample = nn.Linear(2 * hidden, STRIDE * narrow)
        self.skip = nn.Conv1d(width, narrow, 1)
        self.pulse_heads = nn.Sequential(
            nn.ReLU(), _block(narrow, narrow, 3), nn.Conv1d(narrow, 2, 5, padding=2)
        )
        self.meter_head = nn.Linear(2 * hidden, len(METERS))
        self.tempo_head = nn.Linear(2 * hidden, len(TEMPOS))
        for name, bias in self.backbone.named_parameters():
            if "bias_hh" in name:  # open the forget gates, so that memory starts out long
                bias.data[hidden : 2 * hidden] = torch.linspace(0, 3, hidden)

    def forward(self, features: Tensor) -> tuple[Tensor, Tensor, Tensor]:
        """From (batch, frames, FEATURES), with frames a multiple of STRIDE, return logits.

        Beat and downbeat come per frame, (batch, frames, 2); meter and tempo per step.
        """
        batch = features.shape[0]
        frames = self.embed(features).relu().transpose(1, 2)
        frames = frames + self.local(frames)
        grouped = frames.transpose(1, 2).reshape(batch, -1, STRIDE, frames.shape[1])
        steps = self.gather(torch.cat([grouped.flatten(2), grouped.amax(2)], 2)).transpose(1, 2)
        for block in self.context:
            steps = steps + block(steps)
        steps = steps.permute(2, 0, 1)
        skipped = torch.cat([steps, steps], 2)
        for lstm, norm in zip(self.backbone, self.norms, strict=False):
            steps = skipped = skipped + 2 * lstm(norm(steps))[0]
        steps = self.norms[-1](steps).transpose(0, 1)
        fine = self.upsample(steps).reshape(batch, -1, self.skip.out_channels).transpose(1, 2)
        pulses = self.pulse_heads(fine + self.skip(frames)).transpose(1, 2)
        # Beats are rare among frames; starting from that saves the first steps of training.
        return pulses - 3, self.meter_head(steps), self.tempo_head(steps)


def _block(inputs: int, outputs: int, size: int, gap: int = 1) -> nn.Module:
    convolution = nn.Conv1d(inputs, outputs, size, padding=gap * (size // 2), dilation=gap)
    return nn.Sequential(convolution, nn.BatchNorm1d(outputs), nn.ReLU())
