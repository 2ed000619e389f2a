"""Write a trained network as ONNX with its model card, and read its weights back."""

import io
import re
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path

import onnx
import torch
from google.protobuf.message import DecodeError
from torch import Tensor, nn

from mimt.errors import MimtError
from mimt.storage.files import read_bytes, write_atomically
from training.recipe import Source


def export_onnx(
    network: nn.Module,
    inputs: Mapping[str, Tensor],
    outputs: Sequence[str],
    path: Path,
    *,
    metadata: Mapping[str, object],
    dynamic_axes: Mapping[str, Mapping[int, str]] | None = None,
) -> None:
    """Trace `network` on example `inputs`. `metadata` should hold `kind` and `format`."""
    buffer = io.BytesIO()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # the tracer warns of every shape that it fixes
        torch.onnx.export(
            network.eval(),
            tuple(inputs.values()),
            buffer,  # type: ignore[arg-type]
            input_names=list(inputs),
            output_names=list(outputs),
            dynamic_axes=dynamic_axes,
            opset_version=17,
            do_constant_folding=False,  # folding renames the weights, which `load_weights` needs
            dynamo=False,
        )
    model = onnx.load_from_string(buffer.getvalue())
    for node in model.graph.node:
        node.doc_string = ""  # stack traces, with the paths of the machine that trained it
    onnx.helper.set_model_props(model, {key: str(value) for key, value in metadata.items()})
    write_atomically(path, model.SerializeToString())


def read_onnx(path: Path) -> onnx.ModelProto:
    try:
        return onnx.load_from_string(read_bytes(path))
    except DecodeError as error:
        raise MimtError(f"{path}: not an ONNX model") from error


def metadata_of(model: onnx.ModelProto) -> dict[str, str]:
    return {entry.key: entry.value for entry in model.metadata_props}


def weights_of(model: onnx.ModelProto) -> dict[str, Tensor]:
    stored = {item.name: onnx.numpy_helper.to_array(item) for item in model.graph.initializer}
    # The exporter stores equal tensors once, and names the copies with Identity nodes.
    for node in model.graph.node:
        if node.op_type == "Identity" and node.input[0] in stored:
            stored[node.output[0]] = stored[node.input[0]]
    return {name: torch.tensor(values) for name, values in stored.items()}


def load_weights(network: nn.Module, path: Path) -> dict[str, str]:
    """Set the network's weights to those of an exported model, and return its metadata."""
    model = read_onnx(path)
    try:
        missing = network.load_state_dict(weights_of(model), strict=False).missing_keys
    except RuntimeError as error:  # a line of heading, then a line for each weight of another size
        missing = re.findall(r"mismatch for (\S+):", str(error))
    if missing:
        raise MimtError(f"{path}: its network is not the one in the recipe ({missing[0]} differs)")
    return metadata_of(model)


def write_card(model: Path, sections: Mapping[str, str], sources: Sequence[Source]) -> None:
    """Write the card beside the model: `sections` by heading, then every training set."""
    credits = dict.fromkeys((source.credit, source.licence) for source in sources)
    sections = {**sections, "Training data": markdown_table(("Set", "Licence"), list(credits))}
    body = "".join(f"\n## {heading}\n\n{text}\n" for heading, text in sections.items())
    write_atomically(model.with_suffix(".md"), f"# {model.name}\n{body}")


def markdown_table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    lines = [header, ["-"] * len(header), *rows]
    return "\n".join("| " + " | ".join(str(cell) for cell in line) + " |" for line in lines)
