"""Train in bfloat16 where the processor has it: half the memory to move, and twice the speed."""

from typing import Any

import torch
from torch import Tensor, nn


def has_bfloat16() -> bool:
    """Other processors only emulate it, many times slower than float32."""
    if torch.cuda.is_available():
        return torch.cuda.is_bf16_supported(including_emulation=False)
    return torch.cpu._is_avx512_bf16_supported()


def as_computed(values: Tensor) -> Tensor:
    """Return the values in the type of the layers that run, so that sums do not widen again."""
    device = values.device.type
    is_narrow = torch.is_autocast_enabled(device)
    return values.to(torch.get_autocast_dtype(device)) if is_narrow else values


class InBfloat16(nn.Module):
    """Runs a network's layers in bfloat16. Its weights and what it returns stay float32."""

    def __init__(self, network: nn.Module) -> None:
        super().__init__()
        self.network = network

    def forward(self, *inputs: Tensor) -> Any:
        with torch.autocast(inputs[0].device.type, torch.bfloat16):
            outputs = self.network(*inputs)
        if isinstance(outputs, Tensor):
            return outputs.float()
        return tuple(each.float() if each.is_floating_point() else each for each in outputs)
