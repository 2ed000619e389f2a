"""Write one instrument's U-Net from a checkpoint as ONNX.

The graph takes `magnitudes` as (1, channel, frame, bin), and gives logits of the same shape.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from mimt.runtime.graphs import Graph
from mimt.separation.separator import BLOCK_FRAMES
from mimt.separation.spleeter.checkpoint import Checkpoint

CHANNELS, BINS = 2, 1024

_FILTERS = (16, 32, 64, 128, 256, 512)
_DEPTH = len(_FILTERS)
_NORM_EPSILON = 1e-3
_NORM_TENSORS = ("gamma", "beta", "moving_mean", "moving_variance")


def build_graph(checkpoint: Checkpoint, instrument: int, *, elu: bool) -> bytes:
    """Layers are numbered on from one instrument to the next, so `instrument` says which."""
    net = _UNet(checkpoint)
    convolutions, norms = (_DEPTH + 1) * instrument, 2 * _DEPTH * instrument
    flow, width, skips = "magnitudes", CHANNELS, []
    for level, filters in enumerate(_FILTERS):
        # TensorFlow's "same" padding puts the odd cell after.
        halving = {"strides": [2, 2], "pads": [1, 1, 2, 2]}
        skips.append(net.convolution(flow, convolutions + level, (5, 5, width, filters), **halving))
        width = filters
        if level < _DEPTH - 1:  # the last norm is stored, but Spleeter never uses its output
            flow = net.norm(skips[-1], norms + level, filters)
            flow = net.add("Elu", flow) if elu else net.add("LeakyRelu", flow, alpha=0.2)
    flow = skips.pop()
    for level, filters in enumerate((*_FILTERS[-2::-1], 1)):
        flow = net.doubling(flow, _DEPTH * instrument + level, width, filters)
        flow = net.norm(net.add("Elu" if elu else "Relu", flow), norms + _DEPTH + level, filters)
        if skips:
            flow, width = net.add("Concat", skips.pop(), flow, axis=1), 2 * filters
    dilated = {"dilations": [2, 2], "pads": [3, 3, 3, 3]}
    logits = net.convolution(flow, convolutions + _DEPTH, (4, 4, 1, CHANNELS), **dilated)
    shape = (1, CHANNELS, BLOCK_FRAMES, BINS)
    return net.serialised("spleeter", {"magnitudes": shape}, {logits: shape})


class _UNet(Graph):
    def __init__(self, checkpoint: Checkpoint) -> None:
        super().__init__()
        self._checkpoint = checkpoint

    def convolution(self, flow: str, number: int, shape: tuple[int, ...], **attributes: Any) -> str:
        kernel = self._tensor("conv2d", number, "kernel", *shape).transpose(3, 2, 0, 1)
        bias = self._tensor("conv2d", number, "bias", shape[-1])
        return self.add("Conv", flow, kernel, bias, **attributes)

    def doubling(self, flow: str, number: int, width: int, filters: int) -> str:
        """A transposed convolution, as a plain one for each cell of a 2 x 2 patch: it is faster."""
        stored = self._tensor("conv2d_transpose", number, "kernel", 5, 5, filters, width)
        kernel = stored.transpose(2, 3, 0, 1)
        bias = self._tensor("conv2d_transpose", number, "bias", filters)
        cells = [(row, column) for row in (0, 1) for column in (0, 1)]
        if filters == 1:  # filters are computed eight at a time, so four cost no more than one
            kernel = np.pad(kernel, ((0, 0), (0, 0), (1, 0), (1, 0)))
            taps = np.concatenate([kernel[..., 4 + r :: -2, 4 + c :: -2] for r, c in cells])
            patches = self.add("Conv", flow, taps, np.tile(bias, 4), pads=[1, 1, 1, 1])
        else:
            parts = [
                self.add(
                    "Conv", flow, kernel[..., 3 + r :: -2, 3 + c :: -2], bias, pads=[1, 1, r, c]
                )
                for r, c in cells
            ]
            patches = self.add("Concat", *parts, axis=1)
        return self.add("DepthToSpace", patches, blocksize=2)

    def norm(self, flow: str, number: int, filters: int) -> str:
        tensors = (self._tensor("batch_normalization", number, n, filters) for n in _NORM_TENSORS)
        return self.add("BatchNormalization", flow, *tensors, epsilon=_NORM_EPSILON)

    def _tensor(self, kind: str, number: int, name: str, *shape: int) -> NDArray[np.float32]:
        layer = f"{kind}_{number}" if number else kind
        return self._checkpoint.tensor(f"{layer}/{name}", *shape)
