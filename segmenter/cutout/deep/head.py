"""From tokens to a map of the picture's subject, and to an embedding in which each whole thing is compact.

A first layer sees each token's window. A second one sees a wider window of the first, the mean of the token's
look-alikes, and the mean of what the encoder attends to. Both answer for several cells within the token.
"""

from typing import NamedTuple

import cv2
import numpy as np

from segmenter.cutout.deep.likeness import LookAlikes
from segmenter.features.deep.encoder import Tokens
from segmenter.features.deep.local import LOCAL_FEATURES, TOKEN_FEATURES, local_features
from segmenter.networks.dense import Network
from segmenter.networks.grids import on_grid, unfolded, window_names, windows

PROJECTED, HIDDEN, DIMENSIONS = 32, 32, 8
"""The channels of a projected token, of the first layer, and of the embedding."""
SUBJECT_CELLS, EMBEDDING_CELLS = 4, 2
"""Along each side of a token."""
DILATION = 2
PLACE_FEATURES = ("way out", "way down", "nearness to the frame")
_PROJECTED = tuple(f"projected {channel}" for channel in range(PROJECTED))
_HIDDEN = tuple(f"hidden {channel}" for channel in range(HIDDEN))
_MEANS = tuple(f"{whose}: {name}" for whose in ("look-alikes", "attended") for name in _HIDDEN)
HEAD_INPUTS = {
    "projection": TOKEN_FEATURES,
    "window": window_names(_PROJECTED + LOCAL_FEATURES + PLACE_FEATURES),
    "context": window_names(_HIDDEN) + _MEANS,
    "smooth part": _PROJECTED + _HIDDEN + tuple(f"context {channel}" for channel in range(HIDDEN)),
    "detail": _PROJECTED + _HIDDEN + tuple(f"context {channel}" for channel in range(HIDDEN)),
}


class Head(NamedTuple):
    """One layer for each of HEAD_INPUTS."""

    projection: Network
    window: Network
    context: Network
    smooth_part: Network  # to the subject's logit and the embedding, which are interpolated between tokens
    detail: Network  # to what each cell adds to those


class ThingMaps(NamedTuple):
    subject: np.ndarray  # float32 (rows * SUBJECT_CELLS, columns * SUBJECT_CELLS): logits
    embedding: np.ndarray  # float32 (rows * EMBEDDING_CELLS, columns * EMBEDDING_CELLS, DIMENSIONS), of unit length


def given_features(tokens: Tokens) -> np.ndarray:
    """Return float32 (rows, columns, LOCAL_FEATURES + PLACE_FEATURES)."""
    down, across = np.meshgrid(*(np.linspace(-1, 1, length) for length in tokens.blocks.shape[:2]), indexing="ij")
    to_frame = np.maximum(abs(down), abs(across)) ** 8
    return np.dstack([local_features(tokens), abs(across), down, to_frame]).astype(np.float32)


def attention_shares(tokens: Tokens) -> np.ndarray:
    """Return (tokens,), which sum to 1."""
    attention = tokens.attention.mean(axis=2).ravel()
    return attention / attention.sum()


def map_things(tokens: Tokens, alike: LookAlikes, head: Head) -> ThingMaps:
    projected = on_grid(head.projection, tokens.blocks)
    hidden = on_grid(head.window, windows(np.dstack([projected, given_features(tokens)]))).clip(0)
    rows = hidden.reshape(-1, HIDDEN)
    of_alike = np.einsum("ta,tac->tc", alike.weights, rows[alike.tokens]).reshape(hidden.shape)
    attended = np.broadcast_to(np.einsum("t,tc", attention_shares(tokens), rows), hidden.shape)
    context = on_grid(head.context, np.dstack([windows(hidden, DILATION), of_alike, attended])).clip(0)
    known = np.dstack([projected, hidden, context])
    smooth, detail = on_grid(head.smooth_part, known), on_grid(head.detail, known)

    def in_cells(smooth: np.ndarray, detail: np.ndarray, cells: int) -> np.ndarray:
        return np.atleast_3d(cv2.resize(smooth, None, fx=cells, fy=cells)) + unfolded(detail, cells)

    subject = in_cells(smooth[..., :1], detail[..., : SUBJECT_CELLS**2], SUBJECT_CELLS)[..., 0]
    embedding = in_cells(smooth[..., 1:], detail[..., SUBJECT_CELLS**2 :], EMBEDDING_CELLS)
    return ThingMaps(subject, embedding / np.linalg.norm(embedding, axis=2, keepdims=True))
