"""Write an ONNX graph node by node, for weights that come in another library's format."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

# Newer than these, the onnx package writes files that an older ONNX Runtime refuses.
_OPSET, _IR_VERSION = 17, 8

# The shapes of float tensors, by name. A word stands for a length that varies.
Shapes = Mapping[str, Sequence[int | str]]


class Graph:
    def __init__(self) -> None:
        import onnx  # slow, and needed only until a graph is cached

        self._onnx = onnx
        self._nodes: list[Any] = []
        self._constants: list[Any] = []

    def add(self, operator: str, *inputs: str | ArrayLike, **attributes: Any) -> str:
        """Append a node and return its output's name. Inputs are names or constants."""
        names = [value if isinstance(value, str) else self._constant(value) for value in inputs]
        output = f"{operator}_{len(self._nodes)}"
        self._nodes.append(self._onnx.helper.make_node(operator, names, [output], **attributes))
        return output

    def serialised(self, name: str, inputs: Shapes, outputs: Shapes) -> bytes:
        helper, floats = self._onnx.helper, self._onnx.TensorProto.FLOAT
        given, made = (
            [helper.make_tensor_value_info(key, floats, shape) for key, shape in shapes.items()]
            for shapes in (inputs, outputs)
        )
        graph = helper.make_graph(self._nodes, name, given, made, self._constants)
        opsets = [helper.make_opsetid("", _OPSET)]
        model = helper.make_model(graph, opset_imports=opsets, ir_version=_IR_VERSION)
        return model.SerializeToString()

    def _constant(self, value: ArrayLike) -> str:
        array, name = np.asarray(value), f"constant_{len(self._constants)}"
        if array.dtype not in (np.uint8, np.float16):  # these are small on purpose
            array = array.astype(np.float32 if array.dtype.kind == "f" else np.int64)
        self._constants.append(self._onnx.numpy_helper.from_array(array, name))
        return name
