"""The band witness: convolutions and a BiLSTM that take one step a beat."""

from torch import Tensor, nn

from mimt.rhythm.features.band_features import BAND_FEATURES
from mimt.rhythm.witnesses.bilstm import METERS

_DROPOUT = 0.1


class BarNetwork(nn.Module):
    def __init__(self, width: int) -> None:
        super().__init__()
        self.embed = nn.Sequential(nn.Dropout(_DROPOUT), nn.Linear(BAND_FEATURES, width), nn.ReLU())
        self.context = nn.ModuleList(
            nn.Conv1d(width, width, 3, padding=gap, dilation=gap) for gap in (1, 2)
        )
        self.backbone = nn.ModuleList(
            nn.LSTM(width, width // 2, bidirectional=True) for _ in range(2)
        )
        self.norms = nn.ModuleList(nn.LayerNorm(width) for _ in range(3))
        self.head = nn.Linear(width, 2 + len(METERS))

    def forward(self, features: Tensor) -> Tensor:
        """From (batch, beats, BAND_FEATURES), return logits: downbeat, right level, each meter."""
        steps = self.embed(features).transpose(1, 2)
        for convolution in self.context:
            steps = steps + convolution(steps).relu()
        steps = steps.permute(2, 0, 1)
        for lstm, norm in zip(self.backbone, self.norms, strict=False):
            steps = steps + 2 * lstm(norm(steps))[0]
        return self.head(self.norms[-1](steps)).transpose(0, 1)
