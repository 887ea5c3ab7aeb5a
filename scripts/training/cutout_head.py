"""Train the head of `segmenter/cutout/deep/head.py`, with PyTorch.

The subject's map should be people's mask of the subject. From a click on any thing, the distance in the embedding
should give that thing's mask.
"""

from typing import NamedTuple

import cv2
import numpy as np
import torch
from torch import nn
from torch.nn import functional

from segmenter.cutout.deep import head as product
from segmenter.cutout.deep.head import DILATION, DIMENSIONS, EMBEDDING_CELLS, HIDDEN, PROJECTED, SUBJECT_CELLS, Head
from segmenter.cutout.deep.likeness import LookAlikes, cosines, look_alikes
from segmenter.features.deep.encoder import Tokens
from segmenter.features.deep.graph import BLOCKS
from segmenter.features.deep.local import LOCAL_FEATURES
from training.cutout_subjects import Subject
from training.token_cache import widened
from training.token_heads import TOKEN_SCALE, TokenHead, layer, trained

STEPS_PER_VIEW = 6
CLICKS = 4
"""On one thing, in each step."""
EMBEDDING_WEIGHT = 0.5


class Example(NamedTuple):
    tokens: np.ndarray  # float16 (rows, columns, TOKEN_FEATURES)
    given: np.ndarray  # (features, rows, columns)
    alike: LookAlikes
    attention: np.ndarray
    subject: np.ndarray | None  # the share of each cell
    things: list[np.ndarray]  # likewise, in the embedding's cells


def example(tokens: Tokens, subject: Subject) -> Example:
    rows, columns = tokens.blocks.shape[:2]
    exact = widened(tokens)

    def in_cells(alpha: np.ndarray, cells: int) -> np.ndarray:
        return cv2.resize(alpha, (cells * columns, cells * rows), interpolation=cv2.INTER_AREA) / np.float32(255)

    return Example(
        tokens.blocks.reshape(rows, columns, -1),
        np.moveaxis(product.given_features(exact), 2, 0),
        look_alikes(cosines(exact, BLOCKS[-1])),
        product.attention_shares(exact),
        None if subject.main is None else in_cells(subject.alphas[subject.main], SUBJECT_CELLS),
        [in_cells(alpha, EMBEDDING_CELLS) for alpha in subject.alphas[: 1 if subject.drawn else None]],
    )


class TorchHead(TokenHead):
    def __init__(self) -> None:
        super().__init__(PROJECTED, pair_weights=[1.0, 2.0, 0.5])
        given = PROJECTED + len(LOCAL_FEATURES) + len(product.PLACE_FEATURES)
        self.window = nn.Conv2d(given, HIDDEN, 3, padding=1, padding_mode="replicate")
        self.context = nn.Conv2d(HIDDEN, HIDDEN, 3, padding=DILATION, dilation=DILATION, padding_mode="replicate")
        self.of_means = nn.Linear(2 * HIDDEN, HIDDEN, bias=False)
        self.smooth_part = nn.Conv2d(PROJECTED + 2 * HIDDEN, 1 + DIMENSIONS, 1)
        self.detail = nn.Conv2d(PROJECTED + 2 * HIDDEN, SUBJECT_CELLS**2 + DIMENSIONS * EMBEDDING_CELLS**2, 1)

    def forward(self, one: Example) -> tuple[torch.Tensor, torch.Tensor]:
        """Return the subject's logits, and the embedding (DIMENSIONS, rows, columns)."""
        projected = self.project(one.tokens)
        hidden = self.window(torch.cat([projected, torch.from_numpy(one.given)[None]], 1)).relu()
        rows = hidden[0].flatten(1).T.contiguous()
        others, weights = map(torch.from_numpy, one.alike)
        of_alike = functional.embedding_bag(others, rows, per_sample_weights=weights, mode="sum")
        attended = (torch.from_numpy(one.attention) @ rows).expand_as(rows)
        of_means = self.of_means(torch.cat([of_alike, attended], 1)).T.reshape(hidden.shape)
        known = torch.cat([projected, hidden, (self.context(hidden) + of_means).relu()], 1)
        smooth, detail = self.smooth_part(known), self.detail(known)

        def in_cells(smooth: torch.Tensor, detail: torch.Tensor, cells: int) -> torch.Tensor:
            enlarged = functional.interpolate(smooth, scale_factor=cells, mode="bilinear")
            return (enlarged + functional.pixel_shuffle(detail, cells))[0]

        subject = in_cells(smooth[:, :1], detail[:, : SUBJECT_CELLS**2], SUBJECT_CELLS)[0]
        embedding = in_cells(smooth[:, 1:], detail[:, SUBJECT_CELLS**2 :], EMBEDDING_CELLS)
        return subject, functional.normalize(embedding, dim=0)

    def exported(self) -> Head:
        context = layer(self.context)
        context = np.hstack([context[:, :-1], self.of_means.weight.detach().numpy(), context[:, -1:]])
        layers = layer(self.projection, TOKEN_SCALE), layer(self.window), context
        return Head(*([one] for one in (*layers, layer(self.smooth_part), layer(self.detail))))


def _mask_loss(logits: torch.Tensor, shares: torch.Tensor) -> torch.Tensor:
    """Cross-entropy, and one minus the soft overlap, which makes a small thing count. Each row is a mask."""
    chances = logits.sigmoid()
    both = (chances * shares).sum(-1)
    overlap = (both + 1) / ((chances + shares).sum(-1) - both + 1)
    return functional.binary_cross_entropy_with_logits(logits, shares.expand_as(logits)) + (1 - overlap).mean() / 2


def loss_of(head: TorchHead, one: Example, rng: np.random.Generator) -> torch.Tensor:
    subject, embedding = head(one)
    thing = one.things[rng.integers(len(one.things))]
    odds = thing.ravel().astype(float) ** 4 + 1e-12
    clicks = rng.choice(thing.size, CLICKS, p=odds / odds.sum())
    places = np.indices(thing.shape, np.float32).reshape(2, -1)
    reach = np.log(np.hypot(*(places[:, clicks, None] - places[:, None])) + 2)
    points = embedding.flatten(1)
    squares = 2 - 2 * points[:, clicks].T @ points
    bias, for_embedding, for_place = head.pair_weights
    logits = bias - for_embedding * torch.log(squares + 0.1) - for_place * torch.from_numpy(reach)
    loss = EMBEDDING_WEIGHT * _mask_loss(logits, torch.from_numpy(thing.ravel()))
    if one.subject is not None:
        loss = loss + _mask_loss(subject.flatten(), torch.from_numpy(one.subject.ravel()))
    return loss


def train_head(examples: list[Example]) -> Head:
    return trained(TorchHead, loss_of, examples, STEPS_PER_VIEW * len(examples)).exported()
