"""Run a classifier's weights on a picture.

The first layer is linear. So it is applied to each scale at that scale's own size, and only the sums are enlarged.
"""

from typing import Any

import numpy as np

from segmenter.classes.layout import COARSE, FINE, HIDDEN
from segmenter.classes.planes import Stack, enlarged, held, interpolated
from segmenter.classes.scales import SURVEYED_PIXELS, Scales, lattice, with_pixels
from segmenter.classes.trained import Weights
from segmenter.networks.dense import add_weighted, product, softmax
from segmenter.runtime.jit import kernel

TOKENS_SCALE = 2
"""The tokens' logits join the sums at this scale, which is finer than their own grid."""
LEAST_SHARE = 0.02
"""Added to each class's share of a picture, so that a rare class keeps a chance."""
PRIOR_STRENGTH = 0.5
"""The smoothing favours the commoner class too, so the whole correction would be too much."""


def token_logits(weights: Weights, tokens: np.ndarray | None) -> np.ndarray:
    """Return them as a whole stack."""
    if tokens is None:
        return np.zeros((1, len(weights.numbers), 1), np.float32)
    logits = product(weights.tokens, tokens.reshape(-1, tokens.shape[2]).T)
    return logits.reshape(-1, *tokens.shape[:2]).transpose(1, 0, 2)


def logits_at(weights: Weights, filters: np.ndarray) -> np.ndarray:
    """From (FILTERS, pixels) to (classes, pixels), without the tokens."""
    units = product(weights.first, filters.clip(*weights.ranges[..., None])) + weights.biases[:, None]
    return product(weights.second, np.maximum(units[:HIDDEN], 0)) + units[HIDDEN:]


def prior_shift(weights: Weights, scales: Scales, from_tokens: np.ndarray, visible: np.ndarray | None) -> np.ndarray:
    """Return what to add to each logit, for one step of the correction of priors by Saerens et al. (2002).

    People paint about as much of a rare class as of a common one, so the weights alone find too much of the rare one.
    `visible` is the picture's alpha, at any size.
    """
    y, x = lattice(scales.shape, with_pixels(scales.shape, SURVEYED_PIXELS))
    chances = softmax(logits_at(weights, scales.at(y, x)) + interpolated(from_tokens, y, x, scales.shape))
    if visible is not None:
        seen = visible[y * len(visible) // scales.shape[0], x * visible.shape[1] // scales.shape[1]] > 0
        chances = chances[:, seen] if seen.any() else chances
    return PRIOR_STRENGTH * np.log((chances.mean(axis=1) + LEAST_SHARE) / weights.shares)


@kernel
def _add_clipped(weights: Any, ranges: Any, features: Any, clipped: Any, sums: Any) -> None:
    for y in range(len(features)):
        for plane in range(len(clipped)):
            source, target, lowest, highest = features[y, plane], clipped[plane], ranges[0, plane], ranges[1, plane]
            for x in range(len(source)):
                target[x] = min(max(source[x], lowest), highest)
        for unit in range(len(weights)):
            add_weighted(weights[unit], clipped, sums[y, unit])


def _plus(coarser: Stack, weights: np.ndarray, ranges: np.ndarray, features: Stack, from_tokens: Stack | None) -> Stack:
    """Return the sums of the coarser scales, enlarged, with those of one more."""
    sums, joining = enlarged(coarser, features.shape), from_tokens and enlarged(from_tokens, features.shape)

    def rows(top: int, bottom: int) -> np.ndarray:
        out, own = sums.rows(top, bottom), features.rows(top, bottom)
        _add_clipped(weights, ranges, own, np.empty_like(own[0]), out)
        if joining:
            out[:, HIDDEN:] += joining.rows(top, bottom)
        return out

    return Stack(features.shape, rows)


def units(weights: Weights, stacks: list[Stack], from_tokens: np.ndarray) -> Stack:
    """Return the first layer's sums at the size of the finest stack, with the tokens' logits added to the last ones."""
    starts = range(len(FINE), weights.first.shape[1], len(COARSE))
    firsts, ranges = np.hsplit(weights.first, starts), np.hsplit(weights.ranges, starts)
    sums = held(weights.biases[None, :, None])
    for scale in reversed(range(len(stacks))):
        joining = held(from_tokens) if scale == TOKENS_SCALE else None
        sums = _plus(sums, firsts[scale].copy(), ranges[scale].copy(), stacks[scale], joining)
    return sums
