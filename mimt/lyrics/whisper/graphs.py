"""Whisper's networks as ONNX graphs with 8-bit weights.

The decoder gives its attention to the sound along with its logits: that is what times the words.
"""

import numpy as np
from numpy.typing import NDArray

from mimt.lyrics.whisper.checkpoint import Checkpoint
from mimt.runtime.graphs import Graph

# Raise it when a graph changes, so that cached ones are made again.
VERSION = 1
FRAMES = 1500
_CONTRIB = "com.microsoft"
# Weights, and activations too, are scaled block by block: Whisper's have large outliers.
_BLOCK, _INT8_ARITHMETIC = 128, 4
_INT64, _FLOAT = 7, 1


def encoder_graph(checkpoint: Checkpoint) -> bytes:
    """From a log-mel spectrogram to the encoding, a row for each 20 ms."""
    net, config = _Layers(checkpoint), checkpoint.config
    x = "mel"
    for name, stride in (("encoder.conv1", 1), ("encoder.conv2", 2)):
        x = net.gelu(net.add("Conv", x, *net.parameters(name), pads=[1, 1], strides=[stride]))
    x = net.add("Transpose", x, perm=[0, 2, 1])
    x = net.add("Add", x, checkpoint.tensor("encoder.embed_positions.weight"))
    for index in range(config["encoder_layers"]):
        layer = f"encoder.layers.{index}"
        normal = net.normalised(x, f"{layer}.self_attn_layer_norm")
        qkv = [net.linear(normal, f"{layer}.self_attn.{kind}_proj") for kind in "qkv"]
        heads = config["encoder_attention_heads"]
        mixed = net.add("MultiHeadAttention", *qkv, num_heads=heads, domain=_CONTRIB)
        x = net.add("Add", x, net.linear(mixed, f"{layer}.self_attn.out_proj"))
        x = net.feed_forward(x, layer)
    inputs = {"mel": (1, config["num_mel_bins"], 2 * FRAMES)}
    outputs = {net.normalised(x, "encoder.layer_norm"): (1, FRAMES, config["d_model"])}
    return net.serialised("encoder", inputs, outputs)


def projector_graph(checkpoint: Checkpoint) -> bytes:
    """From the encoding to the keys and values that each layer of the decoder attends to."""
    net = _Layers(checkpoint)
    outputs = {}
    for index in range(checkpoint.config["decoder_layers"]):
        for kind, order in (("k", [1, 2, 0]), ("v", [1, 0, 2])):
            rows = net.linear("encoding", f"decoder.layers.{index}.encoder_attn.{kind}_proj")
            rows = net.add("Reshape", rows, [FRAMES, net.heads, net.head_size])
            outputs[net.add("Transpose", rows, perm=order)] = net.sound_shapes[kind]
    inputs = {"encoding": (1, FRAMES, checkpoint.config["d_model"])}
    return net.serialised("projector", inputs, outputs)


def decoder_graph(checkpoint: Checkpoint) -> bytes:
    """From new tokens to logits, attention, and the keys and values of all tokens so far.

    `parents` says which row of the past each row of `tokens` continues.
    """
    net, config = _Layers(checkpoint), checkpoint.config
    layers, width = range(config["decoder_layers"]), config["d_model"]
    timing = config.get("alignment_heads") or [
        (layer, head) for layer in layers[len(layers) // 2 :] for head in range(net.heads)
    ]
    inputs: dict[str, tuple[int | str, ...]] = {
        "tokens": ("rows", "new"), "positions": ("new",), "parents": ("rows",),
        "mask": ("new", "all"),
    }  # fmt: skip
    tokens, positions, parents = (net.add("Cast", name, to=_INT64) for name in list(inputs)[:3])
    table = checkpoint.tensor("decoder.embed_tokens.weight")
    places = net.add("Gather", checkpoint.tensor("decoder.embed_positions.weight"), positions)
    x = net.add(
        "Add", net.add("Cast", net.add("Gather", table.astype("f2"), tokens), to=_FLOAT), places
    )
    kept, attention = [], []
    for index in layers:
        layer = f"decoder.layers.{index}"
        for kind in "kv":
            inputs[f"past_{kind}{index}"] = ("old_rows", net.heads, "old", net.head_size)
        x, keys, values = net.attend_to_tokens(x, index, parents)
        x, weights = net.attend_to_sound(x, index)
        x = net.feed_forward(x, layer)
        kept += [keys, values]
        if heads := [head for its_layer, head in timing if its_layer == index]:
            attention.append(net.add("Gather", weights, heads))
    inputs |= {f"sound_{kind}{index}": net.sound_shapes[kind] for index in layers for kind in "kv"}
    logits = net.product(net.normalised(x, "decoder.layer_norm"), table)
    outputs: dict[str, tuple[int | str, ...]] = {
        logits: ("rows", "new", table.size // width),
        net.add("Concat", *attention, axis=0): (len(timing), "queries", FRAMES),
        **dict.fromkeys(kept, ("rows", net.heads, "all", net.head_size)),
    }
    return net.serialised("decoder", inputs, outputs)


class _Layers(Graph):
    def __init__(self, checkpoint: Checkpoint) -> None:
        super().__init__()
        self._tensor = checkpoint.tensor
        self.heads: int = checkpoint.config["decoder_attention_heads"]
        self.head_size: int = checkpoint.config["d_model"] // self.heads
        self.sound_shapes = {
            "k": (self.heads, self.head_size, FRAMES),
            "v": (self.heads, FRAMES, self.head_size),
        }

    def parameters(self, name: str) -> list[NDArray[np.float32]]:
        return [self._tensor(f"{name}.weight"), self._tensor(f"{name}.bias")]

    def gelu(self, x: str) -> str:
        return self.add("Gelu", x, domain=_CONTRIB)

    def normalised(self, x: str, name: str) -> str:
        return self.add("LayerNormalization", x, *self.parameters(name))

    def product(self, x: str, weights: NDArray[np.float32]) -> str:
        outputs, inputs = weights.shape
        block = int(np.gcd(inputs, _BLOCK))
        blocks = weights.reshape(outputs, -1, block)
        scales = np.maximum(np.abs(blocks).max(axis=2), 1e-12) / 127
        levels = (np.rint(blocks / scales[..., None]) + 128).astype(np.uint8)
        return self.add(
            "MatMulNBits", x, levels, scales.ravel(), K=inputs, N=outputs, bits=8,
            block_size=block, accuracy_level=_INT8_ARITHMETIC, domain=_CONTRIB,
        )  # fmt: skip

    def linear(self, x: str, name: str) -> str:
        x = self.product(x, self._tensor(f"{name}.weight"))
        return x if name.endswith("k_proj") else self.add("Add", x, self._tensor(f"{name}.bias"))

    def feed_forward(self, x: str, layer: str) -> str:
        inner = self.linear(self.normalised(x, f"{layer}.final_layer_norm"), f"{layer}.fc1")
        return self.add("Add", x, self.linear(self.gelu(inner), f"{layer}.fc2"))

    def attend_to_tokens(self, x: str, index: int, parents: str) -> tuple[str, str, str]:
        name = f"decoder.layers.{index}.self_attn"
        normal, by_head = self.normalised(x, f"{name}_layer_norm"), {}
        for kind in "qkv":
            rows = self.linear(normal, f"{name}.{kind}_proj")
            rows = self.add("Reshape", rows, [0, 0, self.heads, self.head_size])
            by_head[kind] = self.add("Transpose", rows, perm=[0, 2, 1, 3])
        keys, values = (
            self.add("Concat", self.add("Gather", f"past_{k}{index}", parents), by_head[k], axis=2)
            for k in "kv"
        )
        scores = self._scores(by_head["q"], self.add("Transpose", keys, perm=[0, 1, 3, 2]))
        mixed = self.add("MatMul", self.add("Softmax", self.add("Add", scores, "mask")), values)
        mixed = self.add("Reshape", self.add("Transpose", mixed, perm=[0, 2, 1, 3]), [0, 0, -1])
        return self.add("Add", x, self.linear(mixed, f"{name}.out_proj")), keys, values

    def attend_to_sound(self, x: str, index: int) -> tuple[str, str]:
        """All rows share the sound's keys and values, which are most of what a step reads."""
        name = f"decoder.layers.{index}.encoder_attn"
        queries = self.linear(self.normalised(x, f"{name}_layer_norm"), f"{name}.q_proj")
        queries = self.add("Reshape", queries, [-1, self.heads, self.head_size])
        queries = self.add("Transpose", queries, perm=[1, 0, 2])
        weights = self.add("Softmax", self._scores(queries, f"sound_k{index}"))
        mixed = self.add(
            "Transpose", self.add("MatMul", weights, f"sound_v{index}"), perm=[1, 0, 2]
        )
        mixed = self.add("Reshape", mixed, self.add("Shape", x))
        return self.add("Add", x, self.linear(mixed, f"{name}.out_proj")), weights

    def _scores(self, queries: str, keys: str) -> str:
        return self.add("MatMul", self.add("Mul", queries, self.head_size**-0.5), keys)
