"""Layers that several parts of the detector are built from."""

from typing import Any

from torch import Tensor, nn
from torch.nn import functional

_HEADS = 4
# Detectors and checkpoints of format 1 store the attention's weights under the first names.
_FORMER_NAMES = {".ask.": ".query_key_value.", ".answer.": ".projection."}


class Attention(nn.Module):
    """A transformer layer."""

    def __init__(self, width: int) -> None:
        super().__init__()
        self.norm, self.mlp_norm = nn.LayerNorm(width), nn.LayerNorm(width)
        self.query_key_value, self.projection = nn.Linear(width, 3 * width), nn.Linear(width, width)
        self.widen, self.narrow = nn.Linear(width, 2 * width), nn.Linear(2 * width, width)

    def forward(self, items: Tensor, bias: Tensor | None = None) -> Tensor:
        heads = self.query_key_value(self.norm(items)).view(*items.shape[:2], 3, _HEADS, -1)
        query, key, value = heads.permute(2, 0, 3, 1, 4).unbind()
        attended = functional.scaled_dot_product_attention(query, key, value, bias)
        items = items + self.projection(attended.transpose(1, 2).flatten(2))
        return items + self.narrow(self.widen(self.mlp_norm(items)).relu())


class Inlet(nn.Linear):
    """A layer for a further input. It starts at zero, so a trained network is as good with it."""

    def __init__(self, inputs: int, outputs: int) -> None:
        super().__init__(inputs, outputs, bias=False)
        nn.init.zeros_(self.weight)

    def _load_from_state_dict(self, state: dict[str, Any], prefix: str, *rest: Any) -> None:
        state.setdefault(f"{prefix}weight", self.weight)
        super()._load_from_state_dict(state, prefix, *rest)


def rename_former_weights(_: nn.Module, state: dict[str, Any], *__: Any) -> None:
    for former, name in _FORMER_NAMES.items():
        for key in [key for key in state if former in key]:
            state[key.replace(former, name)] = state.pop(key)
