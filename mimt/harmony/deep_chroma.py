"""madmom's deep chroma network (Korzeniowski and Widmer), as an ONNX graph."""

from functools import cache
from types import ModuleType
from typing import TYPE_CHECKING

import numpy as np

from mimt.runtime.graphs import Graph
from mimt.runtime.madmom_package import import_madmom, open_madmom_graph

if TYPE_CHECKING:
    from onnxruntime import InferenceSession

# It reads the bins of 8,192 samples at 44.1 kHz, of which these hold all that it uses.
BINS = 512
_HZ = np.fft.rfftfreq(8192, 1 / 44_100)[:-1]
_BANDS_PER_OCTAVE, _LOWEST_HZ, _HIGHEST_HZ = 24, 65, 2100
_CONTEXT_FRAMES = 15


@cache
def chroma_session(device: str) -> "InferenceSession":
    """From magnitudes at 10 frames a second to the log odds of each chord tone."""
    return open_madmom_graph("chroma-1", _chroma_graph, device)


def _chroma_graph() -> bytes:
    madmom, graph, margin = import_madmom(), Graph(), _CONTEXT_FRAMES // 2
    first, *later = madmom.ml.nn.NeuralNetwork.load(madmom.models.CHROMA_DNN[0]).layers
    # A layer over stacked frames is a convolution along time.
    kernel = first.weights.reshape(_CONTEXT_FRAMES, -1, len(first.bias)).transpose(2, 1, 0)
    bands = graph.add("Unsqueeze", graph.add("Transpose", _bands(graph, madmom)), [0])
    signal = graph.add("Conv", bands, kernel, first.bias, pads=[margin, margin])
    signal = graph.add("Transpose", graph.add("Squeeze", signal, [0]))
    for layer in later:
        signal = graph.add("Gemm", graph.add("Relu", signal), layer.weights, layer.bias)
    return graph.serialised("chroma", {"magnitudes": ("frames", BINS)}, {signal: ("frames", 12)})


def _bands(graph: Graph, madmom: ModuleType) -> str:
    filters = madmom.audio.filters.LogarithmicFilterbank(
        _HZ, num_bands=_BANDS_PER_OCTAVE, fmin=_LOWEST_HZ, fmax=_HIGHEST_HZ, norm_filters=True
    )
    filtered = graph.add("MatMul", "magnitudes", filters[:BINS])
    return graph.add("Div", graph.add("Log", graph.add("Add", filtered, 1.0)), np.log(10))
