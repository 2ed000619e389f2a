"""Products of a small weight matrix with every cell, which take most of a training step.

torch's CPU wheels multiply with MKL, which runs these shapes at half speed on AMD processors.
SciPy's OpenBLAS is quick on every make.
"""

from typing import Any

import torch
from scipy.linalg import blas
from torch import Tensor


def product(weight: Tensor, cells: Tensor, start: Tensor | None = None) -> Tensor:
    """Return `start + weight @ cells`. `start` may be a column."""
    if cells.is_cpu and cells.dtype == torch.float32 and not torch.jit.is_tracing():
        return _Product.apply(weight, cells, start)
    return weight @ cells if start is None else torch.addmm(start, weight, cells)


class _Product(torch.autograd.Function):
    @staticmethod
    def forward(context: Any, weight: Tensor, cells: Tensor, start: Tensor | None) -> Tensor:
        context.save_for_backward(weight, cells)
        if start is None:
            return _multiplied(weight, cells)
        total = cells.new_empty(len(weight), cells.shape[1]).copy_(start)
        # BLAS is column-major, so it is given the transposes, which are views.
        left, right = cells.detach().numpy().T, weight.detach().numpy().T
        blas.sgemm(1, left, right, beta=1, c=total.numpy().T, overwrite_c=True)
        return total

    @staticmethod
    def backward(context: Any, *gradients: Tensor) -> tuple[Tensor | None, ...]:
        (weight, cells), gradient = context.saved_tensors, gradients[0].contiguous()
        _, for_cells, for_start = context.needs_input_grad
        return (
            _multiplied(gradient, cells.T),
            _multiplied(weight.T, gradient) if for_cells else None,
            gradient if for_start else None,  # autograd sums it for a column
        )


def _multiplied(left: Tensor, right: Tensor) -> Tensor:
    return torch.from_numpy(left.detach().numpy() @ right.detach().numpy())
