"""The second look: the likeliest onsets are compared with each other, and each is judged.

A ghost octave is known by the note below it, and a note's instrument by the notes around it.
"""

import torch
from torch import Tensor, nn
from torch.nn import functional

from mimt.notes.network.envelopes import PITCHES
from mimt.notes.network.heads import BLOCK_FRAMES, CANDIDATES, FAMILIES, GROUPS, VERDICT_FAMILIES
from training.detector.network.layers import Attention, Inlet
from training.detector.recipe import Shape

_LOOKS = (-2, 0, 2, 5, 10)  # frames from the onset: what came before, the attack, the decay
_MAX_INTERVAL, _MAX_DELAY = 37, 24  # semitones and frames that attention tells apart


class CandidateJudge(nn.Module):
    def __init__(self, shape: Shape, readings: int, stem_readings: int) -> None:
        super().__init__()
        width = shape.note_width
        self.cells = nn.Linear(len(_LOOKS) * shape.cell_width + len(GROUPS) + 1, width)
        self.readings = nn.Linear(len(_LOOKS) * readings, width)
        if "stems" in shape.hears:
            self.stems = Inlet(len(_LOOKS) * stem_readings, width)
        self.frames = nn.Linear(shape.frame_width, width)
        self.register = nn.Parameter(0.1 * torch.randn(PITCHES, width))
        intervals = torch.arange(-_MAX_INTERVAL, _MAX_INTERVAL + 1)
        delays = torch.arange(-_MAX_DELAY, _MAX_DELAY + 1)
        # The heads start out looking at: one moment, one pitch, a line, and everything.
        self.by_interval = nn.Parameter(
            -torch.tensor([[0], [1], [0.15], [0]]) * intervals.abs().clamp(max=12)
        )
        self.by_delay = nn.Parameter(
            -torch.tensor([[1], [0], [0.1], [0]]) * delays.abs().clamp(max=12)
        )
        self.layers = nn.ModuleList(Attention(width) for _ in range(shape.note_layers))
        self.norm = nn.LayerNorm(width)
        self.verdicts = nn.Linear(width, VERDICT_FAMILIES + len(FAMILIES))

    def forward(
        self, onsets: Tensor, cells: Tensor, readings: Tensor, stems: Tensor | None, frames: Tensor
    ) -> tuple[Tensor, Tensor]:
        """Return each candidate's (pitch index, frame), and the verdicts on it."""
        batch, onsets = len(onsets), onsets.detach().float()
        strength = onsets[:, -1]
        is_peak = strength >= functional.max_pool1d(strength, 3, 1, 1)
        chosen = (strength - 100 * (~is_peak).float()).flatten(1).topk(CANDIDATES).indices
        pitch, frame = chosen // BLOCK_FRAMES, chosen % BLOCK_FRAMES
        item = torch.arange(batch, device=chosen.device)[:, None]
        looks = (frame[..., None] + chosen.new_tensor(_LOOKS)).clamp(0, BLOCK_FRAMES - 1)
        columns = (((pitch * batch + item) * BLOCK_FRAMES)[..., None] + looks).flatten()

        def look_at(table: Tensor) -> Tensor:
            return table.index_select(1, columns).T.reshape(batch, CANDIDATES, -1)

        votes = (
            onsets.flatten(2)
            .gather(2, chosen[:, None].expand(-1, len(GROUPS) + 1, -1))
            .transpose(-1, -2)
        )
        at_onset = frames.flatten(0, 1).index_select(0, (item * BLOCK_FRAMES + frame).flatten())
        notes = (
            self.cells(torch.cat([look_at(cells), votes / 3 + 1], -1))
            + self.readings(look_at(readings))
            + self.frames(at_onset).view(batch, CANDIDATES, -1)
            + functional.embedding(pitch, self.register)
        )
        if stems is not None:
            notes = notes + self.stems(look_at(stems))
        bias = _by_distance(self.by_interval, pitch) + _by_distance(self.by_delay, frame)
        bias = bias + functional.logsigmoid(votes[:, None, None, :, -1] + 1)  # heed likely notes
        for layer in self.layers:
            notes = layer(notes, bias)
        return torch.stack([pitch, frame], -1), self.verdicts(self.norm(notes))


def _by_distance(table: Tensor, places: Tensor) -> Tensor:
    limit = int(table.shape[1]) // 2
    distances = (places[:, None] - places[:, :, None]).clamp(-limit, limit) + limit
    return table.index_select(1, distances.flatten()).view(-1, *distances.shape).transpose(0, 1)
