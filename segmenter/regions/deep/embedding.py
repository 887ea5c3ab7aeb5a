"""From tokens to an embedding in which a person's segments are compact, and to the chance of a border.

Each token is projected to a few channels. A network sees those of a token and its eight neighbours, and answers for
several cells within the token, so its maps are finer than the grid.
"""

from typing import NamedTuple

import cv2
import numpy as np

from segmenter.features.deep.encoder import Tokens
from segmenter.features.deep.local import LOCAL_FEATURES, local_features
from segmenter.networks.dense import Network, sigmoid
from segmenter.networks.grids import on_grid, unfolded, window_names, windows

PROJECTED, DIMENSIONS = 32, 16
"""The channels of a projected token, and those of the embedding."""
EMBEDDING_CELLS, BORDER_CELLS = 2, 4
"""Along each side of a token."""

PROJECTED_FEATURES = tuple(f"projected {channel}" for channel in range(PROJECTED))
WINDOW_FEATURES = window_names(PROJECTED_FEATURES + LOCAL_FEATURES)


class Head(NamedTuple):
    projection: Network  # from TOKEN_FEATURES
    smooth_part: Network  # from PROJECTED_FEATURES to the part of the embedding that is interpolated
    window: Network  # from WINDOW_FEATURES to the rest of it for each cell, and then each cell's logit of a border


class Maps(NamedTuple):
    embedding: np.ndarray  # float32 (rows * EMBEDDING_CELLS, columns * EMBEDDING_CELLS, DIMENSIONS), of unit length
    borders: np.ndarray  # float32 (rows * BORDER_CELLS, columns * BORDER_CELLS): the chance that a person draws one


def embed(tokens: Tokens, head: Head) -> Maps:
    projected = on_grid(head.projection, tokens.blocks)
    known = np.dstack([projected, local_features(tokens)])
    outputs = on_grid(head.window, windows(known))
    detail, border_logits = np.split(outputs, [DIMENSIONS * EMBEDDING_CELLS**2], axis=2)
    smooth = cv2.resize(on_grid(head.smooth_part, projected), None, fx=EMBEDDING_CELLS, fy=EMBEDDING_CELLS)
    embedding = smooth + unfolded(detail, EMBEDDING_CELLS)
    embedding /= np.linalg.norm(embedding, axis=2, keepdims=True)
    return Maps(embedding, sigmoid(unfolded(border_logits, BORDER_CELLS)[..., 0]))
