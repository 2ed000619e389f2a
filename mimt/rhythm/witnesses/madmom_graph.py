"""madmom's beat and downbeat networks as one ONNX graph, built from the installed package.

madmom runs its LSTMs in Python loops; ONNX Runtime runs the same weights many times faster.
"""

from types import ModuleType
from typing import Any

import numpy as np

from mimt.runtime.graphs import Graph
from mimt.runtime.madmom_package import import_madmom

SAMPLE_RATE, HOP = 44_100, 441
WINDOWS = (1024, 2048, 4096)
# For each window, as madmom's processors have them: bands per octave, and the frames between
# the two spectra whose difference the networks read.
_DOWNBEAT_BANDS, _BEAT_BANDS, _DIFFERENCE_FRAMES = (3, 6, 12), (6, 6, 6), (1, 1, 2)
_LOWEST_HZ, _HIGHEST_HZ = 30, 17_000


def used_bins(window: int) -> int:
    """Count the spectrum's bins up to the highest that a filter reads."""
    return _HIGHEST_HZ * window // SAMPLE_RATE + 1


def build_graph() -> bytes:
    """Return a model from magnitude spectrograms, one per window, to both ensembles' means.

    The first output is (frames, 1, 3): no beat, other beat, downbeat. The second is the beat's.
    """
    madmom, graph = import_madmom(), Graph()
    means: dict[str, tuple[str, int, int]] = {}
    for files, bands, squash, columns in (
        (madmom.models.DOWNBEATS_BLSTM, _DOWNBEAT_BANDS, "Softmax", 3),
        (madmom.models.BEATS_BLSTM, _BEAT_BANDS, "Sigmoid", 1),
    ):
        features = _features(graph, madmom, bands)
        networks = [madmom.ml.nn.NeuralNetwork.load(file) for file in files]
        outputs = [graph.add(squash, _network(graph, features, n.layers)) for n in networks]
        means[graph.add("Mean", *outputs)] = ("frames", 1, columns)
    inputs = {f"window_{window}": ("frames", used_bins(window)) for window in WINDOWS}
    return graph.serialised("madmom", inputs, means)


def _features(graph: Graph, madmom: ModuleType, bands_per_octave: tuple[int, ...]) -> str:
    columns = []
    for window, bands, lag in zip(WINDOWS, bands_per_octave, _DIFFERENCE_FRAMES, strict=True):
        hz = np.fft.rfftfreq(window, 1 / SAMPLE_RATE)[:-1]  # madmom drops the last bin
        filters = madmom.audio.filters.LogarithmicFilterbank(
            hz, num_bands=bands, fmin=_LOWEST_HZ, fmax=_HIGHEST_HZ, norm_filters=True
        )
        filtered = graph.add("MatMul", f"window_{window}", filters[: used_bins(window)])
        level = graph.add("Div", graph.add("Log", graph.add("Add", filtered, 1.0)), np.log(10))
        later = graph.add("Slice", level, [lag], [2**31], [0])
        earlier = graph.add("Slice", level, [0], [-lag], [0])
        rise = graph.add("Relu", graph.add("Sub", later, earlier))
        columns += [level, graph.add("Pad", rise, [lag, 0, 0, 0])]
    return graph.add("Unsqueeze", graph.add("Concat", *columns, axis=1), [1])


def _network(graph: Graph, signal: str, layers: list[Any]) -> str:
    for layer in layers[:-1]:
        directions = [_lstm_weights(layer.fwd_layer), _lstm_weights(layer.bwd_layer)]
        weights, recurrent, bias, peepholes = (np.stack(w) for w in zip(*directions, strict=True))
        states = graph.add(
            "LSTM", signal, weights, recurrent, bias, "", "", "", peepholes,
            direction="bidirectional", hidden_size=recurrent.shape[-1],
        )  # fmt: skip
        signal = graph.add("Reshape", states, [0, 1, -1])
    return graph.add("Add", graph.add("MatMul", signal, layers[-1].weights), layers[-1].bias)


def _lstm_weights(layer: Any) -> list[Any]:
    """Return one direction's parameters in ONNX's order of gates."""
    gates = [layer.input_gate, layer.output_gate, layer.forget_gate, layer.cell]
    bias = np.concatenate([gate.bias.ravel() for gate in gates])
    return [
        np.vstack([gate.weights.T for gate in gates]),
        np.vstack([gate.recurrent_weights.T for gate in gates]),
        np.concatenate([bias, np.zeros_like(bias)]),
        np.concatenate([gate.peephole_weights.ravel() for gate in gates[:3]]),
    ]
