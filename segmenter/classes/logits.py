"""Run a classifier's weights on a picture.

The first layer is linear. So it is applied to each scale at that scale's own size, and only the sums are enlarged.
"""

import numpy as np

from segmenter.classes.layout import COARSE, FINE, HIDDEN
from segmenter.classes.planes import Stack, enlarged, held, interpolated
from segmenter.classes.scales import SURVEYED_PIXELS, Scales, lattice, with_pixels
from segmenter.classes.trained import Weights
from segmenter.networks.dense import add_products, product, softmax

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


def _plus(coarser: Stack, weights: np.ndarray, ranges: np.ndarray, features: Stack, from_tokens: Stack | None) -> Stack:
    """Return the sums of the coarser scales, enlarged, with those of one more."""
    sums, (lowest, highest) = enlarged(coarser, features.shape), ranges[..., None]

    def rows(top: int, bottom: int) -> np.ndarray:
        out = sums.rows(top, bottom)
        add_products(weights, np.minimum(np.maximum(features.rows(top, bottom), lowest), highest), out)
        if from_tokens:
            out[:, HIDDEN:] += enlarged(from_tokens, features.shape).rows(top, bottom)
        return out

    return Stack(features.shape, rows)


def units(weights: Weights, stacks: list[Stack], from_tokens: np.ndarray) -> Stack:
    """Return the first layer's sums at the size of the finest stack, with the tokens' logits added to the last ones."""
    starts = range(len(FINE), weights.first.shape[1], len(COARSE))
    firsts, ranges = np.hsplit(weights.first, starts), np.hsplit(weights.ranges, starts)
    sums = held(weights.biases[None, :, None])
    for scale in reversed(range(len(stacks))):
        joining = held(from_tokens) if scale == TOKENS_SCALE else None
        sums = _plus(sums, firsts[scale].copy(), ranges[scale], stacks[scale], joining)
    return sums
