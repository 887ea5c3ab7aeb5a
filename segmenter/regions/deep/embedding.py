"""From tokens to an embedding in which a person's segments are compact, and to the chance of a border.

Each token is projected to a few channels. A network sees those of a token and its eight neighbours, and answers for
several cells within the token, so its maps are finer than the grid.
"""

import itertools
from typing import NamedTuple

import cv2
import numpy as np

from segmenter.features.deep.encoder import Tokens
from segmenter.features.deep.graph import BLOCKS, HEADS, WIDTH
from segmenter.networks.dense import Network, forward, sigmoid

PROJECTED, DIMENSIONS = 32, 16
"""The channels of a projected token, and those of the embedding."""
EMBEDDING_CELLS, BORDER_CELLS = 2, 4
"""Along each side of a token."""
SIDES = {"right": (0, 1), "below": (1, 0), "left": (0, -1), "above": (-1, 0)}
LEAST_STEP, LEAST_ATTENTION = 0.03, 0.1
"""Added before a logarithm is taken."""
USUAL_STEP = -1.5
"""The logarithm of the step between neighbouring tokens."""
_WINDOW = list(itertools.product((-1, 0, 1), repeat=2))

TOKEN_FEATURES = tuple(f"block {block}: {channel}" for block in BLOCKS for channel in range(WIDTH))
PROJECTED_FEATURES = tuple(f"projected {channel}" for channel in range(PROJECTED))
LOCAL_FEATURES = (
    *(f"block {block}: step {side}" for side in SIDES for block in BLOCKS),
    *(f"attention {head}" for head in range(HEADS)),
)
WINDOW_FEATURES = tuple(f"{y:+} {x:+} {name}" for y, x in _WINDOW for name in PROJECTED_FEATURES + LOCAL_FEATURES)


class Head(NamedTuple):
    projection: Network  # from TOKEN_FEATURES
    smooth_part: Network  # from PROJECTED_FEATURES to the part of the embedding that is interpolated
    window: Network  # from WINDOW_FEATURES to the rest of it for each cell, and then each cell's logit of a border


class Maps(NamedTuple):
    embedding: np.ndarray  # float32 (rows * EMBEDDING_CELLS, columns * EMBEDDING_CELLS, DIMENSIONS), of unit length
    borders: np.ndarray  # float32 (rows * BORDER_CELLS, columns * BORDER_CELLS): the chance that a person draws one


def _shifted(grid: np.ndarray, y: int, x: int) -> np.ndarray:
    """Return each cell's neighbour at an offset. Beyond the frame, a cell is its own."""
    rows, columns = (np.arange(length) for length in grid.shape[:2])
    return grid.take(rows + y, axis=0, mode="clip").take(columns + x, axis=1, mode="clip")


def local_features(tokens: Tokens) -> np.ndarray:
    """Return (rows, columns, LOCAL_FEATURES). A step is one minus the cosine of two tokens."""
    blocks = tokens.blocks
    lengths = np.sqrt(np.einsum("...c,...c", blocks, blocks))

    def steps(first: tuple, second: tuple) -> np.ndarray:
        return 1 - np.einsum("...c,...c", blocks[first], blocks[second]) / (lengths[first] * lengths[second])

    across = np.pad(steps(np.s_[:, :-1], np.s_[:, 1:]), ((0, 0), (1, 1), (0, 0)))
    down = np.pad(steps(np.s_[:-1, :], np.s_[1:, :]), ((1, 1), (0, 0), (0, 0)))
    by_side = np.dstack([across[:, 1:], down[1:], across[:, :-1], down[:-1]])
    return np.dstack([np.log(by_side + LEAST_STEP) - USUAL_STEP, np.log(tokens.attention + LEAST_ATTENTION)])


def _on_grid(network: Network, grid: np.ndarray) -> np.ndarray:
    rows, columns = grid.shape[:2]
    return forward(network, grid.reshape(rows * columns, -1)).reshape(rows, columns, -1)


def _unfolded(outputs: np.ndarray, cells: int) -> np.ndarray:
    """Lay out (rows, columns, channels * cells²) as (rows * cells, columns * cells, channels)."""
    rows, columns = outputs.shape[:2]
    by_cell = outputs.reshape(rows, columns, -1, cells, cells)
    return by_cell.transpose(0, 3, 1, 4, 2).reshape(rows * cells, columns * cells, -1)


def embed(tokens: Tokens, head: Head) -> Maps:
    projected = _on_grid(head.projection, tokens.blocks)
    known = np.dstack([projected, local_features(tokens)])
    outputs = _on_grid(head.window, np.dstack([_shifted(known, y, x) for y, x in _WINDOW]))
    detail, border_logits = np.split(outputs, [DIMENSIONS * EMBEDDING_CELLS**2], axis=2)
    smooth = cv2.resize(_on_grid(head.smooth_part, projected), None, fx=EMBEDDING_CELLS, fy=EMBEDDING_CELLS)
    embedding = smooth + _unfolded(detail, EMBEDDING_CELLS)
    embedding /= np.linalg.norm(embedding, axis=2, keepdims=True)
    return Maps(embedding, sigmoid(_unfolded(border_logits, BORDER_CELLS)[..., 0]))
