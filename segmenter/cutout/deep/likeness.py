"""How alike the tokens of one picture are.

Products go through `networks.dense`, since the sums of a matrix library may depend on its number of threads.
"""

from typing import Any, NamedTuple

import numpy as np

from segmenter.features.deep.encoder import Tokens
from segmenter.features.deep.graph import BLOCKS
from segmenter.networks.dense import forward
from segmenter.runtime.jit import kernel

LOOK_ALIKES, TEMPERATURE = 24, 0.1
"""Each token is tied to so many others. A tie weakens by e for this much less cosine."""
COMPARED_BLOCKS = BLOCKS[1:]
KINDS = (*(f"block {block}" for block in COMPARED_BLOCKS), "whitened")
RIDGE = 4.0
"""In mean variances of a channel."""
_STEPS = 127
f32 = np.float32


class LookAlikes(NamedTuple):
    tokens: np.ndarray  # (tokens, LOOK_ALIKES)
    weights: np.ndarray  # the same shape, with rows that sum to 1


def products(rows: np.ndarray, others: np.ndarray) -> np.ndarray:
    """Return float32 (rows, others)."""
    return forward([np.pad(others.astype(f32), ((0, 0), (0, 1)))], rows)


def _unit(rows: np.ndarray) -> np.ndarray:
    return rows / np.linalg.norm(rows, axis=1, keepdims=True).clip(1e-6)


def directions(tokens: Tokens, block: int) -> np.ndarray:
    """Return (tokens, channels) of unit length, with the picture's mean taken off."""
    rows = tokens.blocks[:, :, BLOCKS.index(block)].reshape(-1, tokens.blocks.shape[-1])
    return _unit(rows - rows.mean(axis=0))


def cosines(tokens: Tokens, block: int) -> np.ndarray:
    """Return float32 (tokens, tokens)."""
    unit = directions(tokens, block)
    return products(unit, unit)


def look_alikes(cosine: np.ndarray) -> LookAlikes:
    others, count = cosine - 2 * np.eye(len(cosine), dtype=f32), min(LOOK_ALIKES, len(cosine) - 1)
    nearest = np.argpartition(-others, count - 1, axis=1)[:, :count].copy()
    weights = np.exp(np.take_along_axis(cosine, nearest, axis=1) / f32(TEMPERATURE))
    return LookAlikes(nearest, weights / weights.sum(axis=1, keepdims=True))


@kernel
def _orthonormalise(rows: Any) -> None:
    """Gram and Schmidt's method, in place."""
    for i in range(len(rows)):
        row = rows[i]
        for earlier in range(i + 1):
            other, product = rows[earlier], f32(0)
            for k in range(len(row)):
                product += row[k] * other[k]
            share = product if earlier < i else f32(1) - f32(1) / np.sqrt(product)
            for k in range(len(row)):
                row[k] -= share * other[k]


def whitened(rows: np.ndarray) -> np.ndarray:
    """Return centred rows in a basis where their covariance, with a ridge, is the identity, and at unit length."""
    count, width = rows.shape
    channels = np.hstack([rows.T, np.sqrt(RIDGE * count / width) * np.eye(width)]).astype(f32, order="C")
    _orthonormalise(channels)
    return _unit(channels[:, :count].T)


@kernel
def _compare(table: Any, weights: Any, sources: Any, means: Any, highest: Any) -> None:
    for kind in range(len(table)):
        mean, best = means[kind], highest[kind]
        for source in range(len(weights)):
            row, weight = table[kind, source], weights[source]
            if weight:
                for token in range(len(row)):
                    mean[token] += weight * f32(row[token])
            if sources[source]:
                for token in range(len(row)):
                    best[token] = max(best[token], row[token])


class Likeness:
    """The cosines of all pairs of tokens, of each of KINDS."""

    def __init__(self, tokens: Tokens) -> None:
        spaces = [directions(tokens, block) for block in COMPARED_BLOCKS]
        plain = [products(space, space) for space in (*spaces, whitened(spaces[-1]))]
        self.alike = look_alikes(plain[len(spaces) - 1])
        self._table = np.rint(_STEPS * np.array(plain)).astype(np.int8)

    def compare(self, weights: np.ndarray, sources: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return each token's weighted sum of cosines, and its highest cosine with any source: (KINDS, tokens)."""
        means, highest = np.zeros(self._table.shape[:2], f32), np.full(self._table.shape[:2], -_STEPS, np.int8)
        _compare(self._table, weights.astype(f32), sources, means, highest)
        return means / f32(_STEPS), highest / f32(_STEPS)

    def spread(self, values: np.ndarray) -> np.ndarray:
        """Return the mean of the values of each token's look-alikes."""
        return np.einsum("ta,ta->t", self.alike.weights, values.take(self.alike.tokens))
