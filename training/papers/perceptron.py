"""Write scikit-learn's MLP classifiers as one ONNX file, so that no pickle is shipped."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
from onnx import TensorProto, helper, numpy_helper
from sklearn.pipeline import Pipeline

from mimt.storage.files import write_atomically


def export_perceptrons(heads: Mapping[str, Pipeline], path: Path, kind: str, version: int) -> None:
    """Each head is a scaler and an MLP. It reads `features`, and gives chances under its name."""
    nodes, weights, outputs = [], [], []
    for name, (scaler, mlp) in heads.items():
        matrices, biases = list(mlp.coefs_), list(mlp.intercepts_)
        biases[0] = biases[0] - (scaler.mean_ / scaler.scale_) @ matrices[0]
        matrices[0] = matrices[0] / scaler.scale_[:, None]
        source = "features"
        for layer, arrays in enumerate(zip(matrices, biases, strict=True)):
            matrix, bias, total, result = (f"{name}.{layer}.{part}" for part in "wbtr")
            for array, label in zip(arrays, (matrix, bias), strict=True):
                weights.append(numpy_helper.from_array(array.astype(np.float32), label))
            activation = "Relu"
            if layer == len(matrices) - 1:
                activation, result = "Softmax" if len(biases[-1]) > 1 else "Sigmoid", name
            nodes.append(helper.make_node("Gemm", [source, matrix, bias], [total]))
            nodes.append(helper.make_node(activation, [total], [result]))
            source = result
        outputs.append(helper.make_tensor_value_info(name, TensorProto.FLOAT, None))
    features = helper.make_tensor_value_info("features", TensorProto.FLOAT, [None, None])
    graph = helper.make_graph(nodes, kind, [features], outputs, weights)
    model = helper.make_model(graph, opset_imports=[helper.make_opsetid("", 17)], ir_version=8)
    helper.set_model_props(model, {"kind": kind, "format": str(version)})
    write_atomically(path, model.SerializeToString())
