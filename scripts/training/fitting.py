"""Fit a small network by Adam, in plain NumPy, and share the training among processes."""

import itertools
import multiprocessing
import time
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from segmenter.networks.dense import Network, sigmoid
from segmenter.runtime.resources import core_count

BATCH = 512
LARGEST_STEP = 6e-3
MOMENTUM, MEMORY = 0.9, 0.995
SUREST = 30
f32 = np.float32
Slope = Callable[[np.ndarray, np.ndarray], np.ndarray]
"""From outputs and their true shares, the derivative of the loss."""


class Rows(NamedTuple):
    features: np.ndarray
    shares: np.ndarray


def joined(parts: list[Rows]) -> Rows:
    return Rows(*map(np.concatenate, zip(*parts, strict=True)))


def drawn(rows: Rows, weights: np.ndarray, count: int, seed: int) -> Rows:
    """Draw rows with replacement, with odds by their weights."""
    chosen = np.random.default_rng(seed).choice(len(weights), count, p=weights / weights.sum())
    return Rows(rows.features[chosen], rows.shares[chosen])


def cross_entropy(logits: np.ndarray, shares: np.ndarray) -> np.ndarray:
    return sigmoid(logits.clip(-SUREST, SUREST)) - shares


def absolute_error(logits: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """This takes a side in doubt, where cross-entropy would leave haze. A little of that steadies it."""
    found = sigmoid(logits.clip(-SUREST, SUREST))
    return 4 * np.tanh((found - shares) / 0.03) * found * (1 - found) + 0.3 * (found - shares)


def _gradients(layers: list[np.ndarray], inputs: np.ndarray, shares: np.ndarray, slope: Slope) -> list[np.ndarray]:
    values = [inputs]
    for layer in layers:
        outputs = values[-1] @ layer[:-1] + layer[-1]
        values.append(outputs if layer is layers[-1] else np.maximum(outputs, 0))
    back = slope(values.pop()[:, 0], shares)[:, None] / len(shares)
    gradients = []
    for layer, value in zip(layers[::-1], values[::-1], strict=True):
        gradients.append(np.vstack([value.T @ back, back.sum(axis=0)]))
        if layer is not layers[0]:
            back = back @ layer[:-1].T * (value > 0)
    return gradients[::-1]


def fit(
    rows: Rows,
    widths: tuple[int, ...],
    steps: int,
    decay: float,
    noise: float = 0,
    slope: Slope = cross_entropy,
    seed: int = 0,
) -> Network:
    """`widths` are those of the hidden layers. `decay` shrinks the weights, and `noise` jitters the inputs."""
    rng = np.random.default_rng(seed)
    some = rows.features[:: len(rows.shares) // 50_000 + 1].astype(float)
    mean, spread = some.mean(axis=0).astype(f32), (some.std(axis=0) + 1e-3).astype(f32)
    sizes = len(mean), *widths, 1
    layers = [rng.normal(0, a**-0.5, (a + 1, b)).astype(f32) for a, b in itertools.pairwise(sizes)]
    speeds, squares = ([np.zeros_like(layer) for layer in layers] for _ in range(2))
    jitter = rng.normal(0, noise, (64 * BATCH, len(mean))).astype(f32)
    for step in range(1, steps + 1):
        batch = rng.integers(len(rows.shares), size=BATCH)
        start = rng.integers(len(jitter) - BATCH)
        inputs = (rows.features[batch] - mean) / spread + jitter[start : start + BATCH]
        rate = LARGEST_STEP * min(step / 200, 1 - step / steps)
        gradients = _gradients(layers, inputs, rows.shares[batch], slope)
        for layer, gradient, speed, square in zip(layers, gradients, speeds, squares, strict=True):
            speed += (1 - MOMENTUM) * (gradient - speed)
            square += (1 - MEMORY) * (gradient**2 - square)
            layer[:-1] *= 1 - rate * decay
            layer -= rate * speed / (np.sqrt(square / (1 - MEMORY**step)) + 1e-8)
            for tiny in (layer, speed, square):  # Denormal numbers would slow every step.
                tiny[abs(tiny) < 1e-20] = 0
    layers[0][:-1] /= spread[:, None]
    layers[0][-1] -= mean @ layers[0][:-1]
    return [np.ascontiguousarray(layer.T) for layer in layers]


_work: Callable[[Any], Any]
_started = time.monotonic()


def _call(item: Any) -> Any:
    return _work(item)


def each(what: str, work: Callable[[Any], Any], items: Sequence[Any]) -> list[Any]:
    """Map in forked processes, which inherit `work` and all that it refers to."""
    global _work
    _work = work
    print(f"{time.monotonic() - _started:4.0f} s  {what}", flush=True)
    with multiprocessing.get_context("fork").Pool(core_count()) as pool:
        return pool.map(_call, items, 1)
