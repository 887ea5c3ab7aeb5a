"""How much a region stands out from all around it: a boat from the sea does, and a spot from a leopard does not."""

from typing import Any

import numpy as np

from segmenter.regions.adjacency import Backdrop
from segmenter.regions.region_means import (
    CHROMA_SQUARED,
    L_SQUARED,
    MEAN_A,
    MEAN_B,
    MEAN_L,
    TEXTON_SHARES,
    X_SQUARED,
    Y_SQUARED,
    X,
    Y,
)
from segmenter.runtime.jit import helper

RING_WIDTH = 0.7
"""In square roots of the region's area: how far its surroundings reach beyond it."""
LEAST_RING = 0.5
"""In areas of the region. One with less around it, within the frame, is no thing on a ground."""
CALM_LIGHTNESS, CALM_CHROMA = 3.0, 2.0
"""In CIELAB units: the spread that even the plainest surroundings are taken to have."""


@helper
def _span(mean: float, mean_square: float, margin: float, scale: float, length: int) -> Any:
    """Return where the surroundings start and stop along one axis. An oval reaches two deviations from its middle."""
    reach = 2 * np.sqrt(max(mean_square - mean * mean, 0.0)) + margin
    start = min(max((mean - reach) * scale, 0.0), length - 1.0)
    stop = min(max((mean + reach) * scale + 1, start + 1), length)
    return int(start), int(stop)


@helper
def _mean(first: Any, second: Any, share: float, column: int) -> float:
    return first[column] + share * (second[column] - first[column])


@helper
def _around(sums: Any, box: Any, own: float, inside: float, column: int) -> float:
    """Return a column's mean within a box, without the `own` pixels, whose mean is `inside`."""
    (left, right) = box[0]
    (top, bottom) = box[1]
    channel = column - MEAN_L
    in_box = sums[bottom, right, channel] - sums[bottom, left, channel]
    in_box -= sums[top, right, channel] - sums[top, left, channel]
    return (in_box - own * inside) / ((right - left) * (bottom - top) - own)


@helper
def standing_out(backdrop: Backdrop, area: float, first: Any, second: Any, share: float) -> float:
    """Return the gap from a region's colour to that of its surroundings, in spreads of theirs.

    Lightness and chroma each have their own spread, so a yellow star stands out from a sky that is streaked in blues.

    Its region_means are those of `first`, blended with a `share` of `second`.
    """
    sums = backdrop.sums
    scale = backdrop.scale
    margin = RING_WIDTH * np.sqrt(area)
    across = _mean(first, second, share, X), _mean(first, second, share, X_SQUARED)
    down = _mean(first, second, share, Y), _mean(first, second, share, Y_SQUARED)
    left, right = _span(*across, margin, scale, sums.shape[1] - 1)
    top, bottom = _span(*down, margin, scale, sums.shape[0] - 1)
    own = area * scale * scale
    ring = (right - left) * (bottom - top) - own
    if ring < LEAST_RING * own + 1:
        return 0.0
    box = (left, right), (top, bottom)
    own_light = _mean(first, second, share, MEAN_L)
    own_a = _mean(first, second, share, MEAN_A)
    own_b = _mean(first, second, share, MEAN_B)
    light = _around(sums, box, own, own_light, MEAN_L)
    a = _around(sums, box, own, own_a, MEAN_A)
    b = _around(sums, box, own, own_b, MEAN_B)
    light_variance = _around(sums, box, own, _mean(first, second, share, L_SQUARED), L_SQUARED) - light**2
    chroma_variance = _around(sums, box, own, _mean(first, second, share, CHROMA_SQUARED), CHROMA_SQUARED) - a**2 - b**2
    in_light = abs(own_light - light) / (np.sqrt(max(light_variance, 0.0)) + CALM_LIGHTNESS)
    in_chroma = np.sqrt((own_a - a) ** 2 + (own_b - b) ** 2) / (np.sqrt(max(chroma_variance, 0.0)) + CALM_CHROMA)
    return np.sqrt(in_light**2 + in_chroma**2)


@helper
def commonness(backdrop: Backdrop, own: Any) -> float:
    """Return the mean share of the picture that the colour texton of one of a region's pixels fills."""
    total = 0.0
    for texton in range(len(backdrop.texton_shares)):
        total += own[TEXTON_SHARES + texton] * backdrop.texton_shares[texton]
    return total
