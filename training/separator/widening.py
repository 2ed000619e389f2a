"""Start a wider separator from a trained one, so that it separates alike from its first step.

The new channels listen from the start, and the old ones ignore them until training finds them of
use (network morphism; Wei et al., 2016).
"""

from pathlib import Path

import torch
from torch import nn

from mimt.errors import MimtError
from training.export import load_weights, metadata_of, read_onnx, weights_of
from training.separator.network import Separator
from training.separator.recipe import Shape

# The convolution that leads into each level, from the top down.
_ENTRANCES = (
    "first",
    "levels.layers.0",
    "levels.layers.2.layers.0",
    "levels.layers.2.layers.2.layers.0",
)


def shape_after(init: Path, shape: Shape) -> Shape:
    """What the recipe leaves unsaid stays as it is in the model `init`."""
    had = {"wide": metadata_of(read_onnx(init)).get("format") == "2", "widths": _widths_of(init)}
    return shape.model_copy(
        update={k: v for k, v in had.items() if k not in shape.model_fields_set}
    )


def load_widened(network: Separator, shape: Shape, init: Path) -> dict[str, str]:
    """Give the network, of this shape, the weights of `init`, and return that model's metadata."""
    widths = _widths_of(init)
    if any(old > new for old, new in zip(widths, shape.widths, strict=True)):
        raise MimtError(
            f"{init}: its widths are {list(widths)}; a recipe's may be larger, but not smaller"
        )
    with torch.random.fork_rng():
        narrow = Separator(shape.model_copy(update={"widths": widths}))
    metadata = load_weights(narrow, init)
    layers, weights = dict(network.named_modules()), network.state_dict()
    for name, old in narrow.state_dict().items():
        new = weights[name]
        if isinstance(layers[name.rpartition(".")[0]], nn.ConvTranspose2d) and old.ndim > 1:
            old, new = old.transpose(0, 1), new.transpose(0, 1)  # to (output, input, ...)
        if old.ndim > 1:
            new[: len(old)] = 0
        new[tuple(slice(size) for size in old.shape)] = old
    return metadata


def _widths_of(model: Path) -> tuple[int, ...]:
    weights = weights_of(read_onnx(model))
    if any(f"{name}.weight" not in weights for name in _ENTRANCES):
        raise MimtError(f"{model}: not a separator that `python -m training separator` made")
    return tuple(len(weights[f"{name}.weight"]) for name in _ENTRANCES)
