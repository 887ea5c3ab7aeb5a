"""DINOv2-small (Oquab et al. 2023) as an ONNX graph, built from the published weights.

It is a vision transformer of twelve blocks. Scales and offsets are folded into the layers that follow or precede them,
and those layers get 8-bit weights, which is faster. A token's cosine with the exact one is then about 0.99.
"""

import json
import math

import numpy as np

from segmenter.features.deep.onnx_format import RUNTIMES_OWN, GraphWriter

PATCH = 14
"""A token stands for a square of so many pixels."""
WIDTH, HEADS, DEPTH = 384, 6, 12
TRAINED_SIDE = 37
"""The position embedding is a square of so many tokens."""
BLOCKS = (3, 6, 9, 12)
"""The tokens after these blocks are kept. Early ones describe texture, and late ones things."""
INPUTS = ("patches", "rows", "columns")
"""(1, tokens, 3 * PATCH²), and for each axis the matrix (tokens, TRAINED_SIDE) that stretches the positions."""
OUTPUTS = (*(f"block {block}" for block in BLOCKS), "queries", "keys")
"""Each is (1, 1 + tokens, WIDTH), with the class token first. The last two are those of the last block."""
EPSILON = 1e-6
LARGEST_WEIGHT = 63
"""One bit is left unused, since some processors would otherwise clip the sum of two products."""
f32 = np.float32
Tensors = dict[str, np.ndarray]


def read_tensors(content: bytes) -> Tensors:
    """Read a safetensors file of float32: the length of a JSON header, the header, and the data."""
    start = 8 + int.from_bytes(content[:8], "little")
    header = json.loads(content[8:start])
    header.pop("__metadata__", None)
    return {
        name: np.frombuffer(content, "<f4", math.prod(row["shape"]), start + row["data_offsets"][0]).reshape(
            row["shape"]
        )
        for name, row in header.items()
    }


class _Builder:
    def __init__(self, tensors: Tensors, quantised: bool) -> None:
        self.graph = GraphWriter()
        self._tensors = tensors
        self._quantised = quantised

    def _layer(self, name: str) -> tuple[np.ndarray, np.ndarray]:
        return self._tensors[f"{name}.weight"], self._tensors[f"{name}.bias"]

    def _linear(self, x: str, weight: np.ndarray, bias: np.ndarray, name: str = "") -> str:
        if not self._quantised:
            return self.graph.add("Add", self.graph.add("MatMul", x, weight.T), bias, name=name)
        steps = np.maximum(abs(weight).max(axis=1), f32(1e-12)) / f32(LARGEST_WEIGHT)
        whole = np.rint(weight.T / steps).astype(np.int8)
        return self.graph.add(f"{RUNTIMES_OWN}.DynamicQuantizeMatMul", x, whole, steps, "", bias, name=name)

    def _standardised(self, x: str) -> str:
        return self.graph.add("LayerNormalization", x, np.ones(WIDTH, f32), epsilon=EPSILON)

    def _after_norm(self, x: str, norm: str, layer: str, name: str = "") -> str:
        """Apply a norm's scale and offset, and then a layer, as one layer."""
        (scale, offset), (weight, bias) = self._layer(norm), self._layer(layer)
        return self._linear(x, weight * scale, bias + np.einsum("ij,j", weight, offset), name)

    def _added(self, x: str, branch: str, layer: str, layer_scale: str) -> str:
        """Add a branch's last layer to the residual stream `x`."""
        (weight, bias), scale = self._layer(layer), self._tensors[f"{layer_scale}.lambda1"]
        return self.graph.add("Add", x, self._linear(branch, weight * scale[:, None], bias * scale))

    def embedding(self) -> str:
        add = self.graph.add
        patches, rows, columns = INPUTS
        weight, bias = self._layer("embeddings.patch_embeddings.projection")
        positions = self._tensors["embeddings.position_embeddings"]
        stretched = add("MatMul", rows, (positions[0, 1:] + bias).reshape(TRAINED_SIDE, -1))
        stretched = add("MatMul", columns, add("Reshape", stretched, np.array([-1, TRAINED_SIDE, WIDTH], np.int64)))
        stretched = add("Reshape", stretched, np.array([1, -1, WIDTH], np.int64))
        tokens = add("Add", add("MatMul", patches, weight.reshape(WIDTH, -1).T), stretched)
        return add("Concat", self._tensors["embeddings.cls_token"] + positions[:, :1], tokens, axis=1)

    def block(self, x: str, number: int) -> str:
        block = f"encoder.layer.{number - 1}"
        names = {"query": "queries", "key": "keys"} if number == DEPTH else {}
        standard = self._standardised(x)
        projections = [
            self._after_norm(standard, f"{block}.norm1", f"{block}.attention.attention.{part}", names.get(part, ""))
            for part in ("query", "key", "value")
        ]
        attended = self.graph.add(f"{RUNTIMES_OWN}.MultiHeadAttention", *projections, num_heads=HEADS)
        x = self._added(x, attended, f"{block}.attention.output.dense", f"{block}.layer_scale1")
        hidden = self._after_norm(self._standardised(x), f"{block}.norm2", f"{block}.mlp.fc1")
        hidden = self.graph.add(f"{RUNTIMES_OWN}.Gelu", hidden)
        return self._added(x, hidden, f"{block}.mlp.fc2", f"{block}.layer_scale2")

    def keep(self, x: str, number: int) -> None:
        self.graph.add("LayerNormalization", x, *self._layer("layernorm"), epsilon=EPSILON, name=f"block {number}")


def build_graph(tensors: Tensors, *, quantised: bool = True) -> bytes:
    builder = _Builder(tensors, quantised)
    x = builder.embedding()
    for number in range(1, DEPTH + 1):
        x = builder.block(x, number)
        if number in BLOCKS:
            builder.keep(x, number)
    return builder.graph.model(INPUTS, OUTPUTS)
