"""Train the head of `segmenter/regions/deep/embedding.py`, with PyTorch.

Two cells should lie close in the embedding as often as people put them in one segment, and the border map should be
the share of people who draw a border there.
"""

from typing import NamedTuple

import cv2
import numpy as np
import torch
from torch import nn
from torch.nn import functional

from segmenter.features.deep.encoder import Tokens
from segmenter.features.deep.local import LOCAL_FEATURES, local_features
from segmenter.regions.deep.embedding import (
    BORDER_CELLS,
    DIMENSIONS,
    EMBEDDING_CELLS,
    PROJECTED,
    Head,
)
from training.token_cache import widened
from training.token_heads import TOKEN_SCALE, TokenHead, layer, trained

HIDDEN_UNITS = 48
STEPS_PER_VIEW = 8
PAIRS, NEAREST, FURTHEST = 4000, 1.5, 60
"""So many pairs of cells are drawn from a view. The logarithm of their distance, in cells, is even between these."""
BORDER_WEIGHT = 2
BORDER_GAIN = 2
"""A drawn border is two pixels wide and fills about half of a cell."""


class Example(NamedTuple):
    tokens: np.ndarray  # float16 (rows, columns, TOKEN_FEATURES)
    local: np.ndarray  # (LOCAL_FEATURES, rows, columns)
    segments: np.ndarray  # (annotators, cells of the embedding)
    borders: np.ndarray  # for each cell of the border map


def example(tokens: Tokens, truths: list[np.ndarray]) -> Example:
    rows, columns = tokens.blocks.shape[:2]

    def in_cells(plane: np.ndarray, cells: int, how: int) -> np.ndarray:
        return cv2.resize(plane, (cells * columns, cells * rows), interpolation=how)

    drawn = np.mean([cv2.morphologyEx(truth, cv2.MORPH_GRADIENT, np.ones((3, 3))) > 0 for truth in truths], axis=0)
    return Example(
        tokens.blocks.reshape(rows, columns, -1),
        np.moveaxis(local_features(widened(tokens)), 2, 0).astype(np.float32),
        np.stack([in_cells(truth, EMBEDDING_CELLS, cv2.INTER_NEAREST_EXACT).ravel() for truth in truths]),
        np.minimum(BORDER_GAIN * in_cells(drawn, BORDER_CELLS, cv2.INTER_AREA), 1).astype(np.float32),
    )


class TorchHead(TokenHead):
    def __init__(self) -> None:
        super().__init__(PROJECTED, pair_weights=[2.0, 2.0, 0.5])
        self.window = nn.Conv2d(PROJECTED + len(LOCAL_FEATURES), HIDDEN_UNITS, 3, padding=1, padding_mode="replicate")
        self.detail = nn.Conv2d(HIDDEN_UNITS, DIMENSIONS * EMBEDDING_CELLS**2, 1)
        self.smooth_part = nn.Conv2d(PROJECTED, DIMENSIONS, 1)
        self.borders = nn.Conv2d(HIDDEN_UNITS, BORDER_CELLS**2, 1)

    def forward(self, one: Example) -> tuple[torch.Tensor, torch.Tensor]:
        """Return the embedding (DIMENSIONS, rows, columns), and the logits of borders."""
        projected = self.project(one.tokens)
        hidden = self.window(torch.cat([projected, torch.from_numpy(one.local)[None]], 1)).relu()
        smooth = functional.interpolate(self.smooth_part(projected), scale_factor=EMBEDDING_CELLS, mode="bilinear")
        embedding = smooth + functional.pixel_shuffle(self.detail(hidden), EMBEDDING_CELLS)
        border_logits = functional.pixel_shuffle(self.borders(hidden), BORDER_CELLS)
        return functional.normalize(embedding[0], dim=0), border_logits[0, 0]

    def exported(self) -> Head:
        return Head(
            projection=[layer(self.projection, TOKEN_SCALE)],
            smooth_part=[layer(self.smooth_part)],
            window=[layer(self.window), np.vstack([layer(self.detail), layer(self.borders)])],
        )


def _pairs(shape: tuple[int, ...], rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the numbers of the first cells and of the second, and the logarithms of their distances."""
    first = rng.integers(shape, size=(PAIRS, 2))
    reach, angle = rng.uniform(np.log(NEAREST), np.log(FURTHEST), PAIRS), rng.uniform(0, 2 * np.pi, PAIRS)
    second = first + np.rint(np.exp(reach) * [np.sin(angle), np.cos(angle)]).astype(int).T
    inside = ((second >= 0) & (second < shape)).all(axis=1)
    return first[inside] @ [shape[1], 1], second[inside] @ [shape[1], 1], reach[inside].astype(np.float32)


def loss_of(head: TorchHead, one: Example, rng: np.random.Generator) -> torch.Tensor:
    embedding, border_logits = head(one)
    first, second, reach = _pairs(embedding.shape[1:], rng)
    together = (one.segments[:, first] == one.segments[:, second]).mean(axis=0, dtype=np.float32)
    points = embedding.flatten(1).T.contiguous()
    squares = (points[first] - points[second]).square().sum(1)
    bias, for_embedding, for_place = head.pair_weights
    logits = bias - for_embedding * torch.log(squares + 0.1) - for_place * torch.from_numpy(reach)
    entropy = functional.binary_cross_entropy_with_logits
    of_borders = entropy(border_logits, torch.from_numpy(one.borders))
    return entropy(logits, torch.from_numpy(together)) + BORDER_WEIGHT * of_borders


def train_head(examples: list[Example]) -> Head:
    return trained(TorchHead, loss_of, examples, STEPS_PER_VIEW * len(examples)).exported()
