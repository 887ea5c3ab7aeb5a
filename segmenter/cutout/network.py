"""Small networks of dense layers. scripts/train_cutout.py trains them."""

import functools
import json
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from segmenter.runtime.jit import kernel
from segmenter.runtime.threads import for_chunks

MODEL_FILE = Path(__file__).with_name("model.json")
SUREST = 15.0
"""Logarithms of odds are kept within this."""
_BLOCK = 1024
"""So many cases pass through all layers together, which keeps them in the processor's cache."""
Network = list[np.ndarray]
"""float32 (outputs, inputs + 1) for each layer, with the bias last. The last layer has one output."""


class Model(NamedTuple):
    patches: list[Network]  # each judges afresh, knowing the judgement of the one before
    pixels: Network


@functools.cache
def load_model(path: Path = MODEL_FILE) -> Model:
    stored = json.loads(path.read_text(encoding="utf-8"))
    *patches, pixels = ([np.array(layer, np.float32) for layer in network] for network in stored)
    return Model(patches, pixels)


def model_text(model: Model) -> str:
    """Return what `load_model` reads: JSON, with a line for each unit."""
    networks = [
        [[[float(f"{w:.5g}") for w in unit] for unit in layer] for layer in net]
        for net in (*model.patches, model.pixels)
    ]
    return json.dumps(networks, separators=(",", ":")).replace("],[", "],\n[") + "\n"


@kernel
def _layer(weights: Any, inputs: Any, floor: Any, outputs: Any) -> None:
    """A matrix product would do, but its sums may depend on the number of threads of the library behind it."""
    count = len(inputs)
    for unit in range(len(weights)):
        own, out = weights[unit], outputs[unit]
        for case in range(len(out)):
            out[case] = own[count]
        for i in range(0, count - 3, 4):
            a, b, c, d = inputs[i], inputs[i + 1], inputs[i + 2], inputs[i + 3]
            wa, wb, wc, wd = own[i], own[i + 1], own[i + 2], own[i + 3]
            for case in range(len(out)):
                out[case] += wa * a[case] + wb * b[case] + wc * c[case] + wd * d[case]
        for i in range(count - count % 4, count):
            a, wa = inputs[i], own[i]
            for case in range(len(out)):
                out[case] += wa * a[case]
        for case in range(len(out)):
            out[case] = max(out[case], floor)


def log_odds(network: Network, measures: np.ndarray) -> np.ndarray:
    """Return the network's output for each row of `measures`."""
    found = np.empty(len(measures), np.float32)

    def work(start: int, stop: int) -> None:
        values = measures[start:stop].T
        for layer in network:
            inputs = np.ascontiguousarray(values, np.float32)
            values = np.empty((len(layer), stop - start), np.float32)
            _layer(layer, inputs, np.float32(-SUREST if layer is network[-1] else 0), values)
        found[start:stop] = np.minimum(values[0], SUREST)

    for_chunks(work, len(measures), _BLOCK)
    return found


def chance(odds: np.ndarray) -> np.ndarray:
    """Turn the logarithm of odds into a share."""
    return 1 / (1 + np.exp(-odds))
