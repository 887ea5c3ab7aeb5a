"""Where colour changes slowly, clusters follow the grid of cells. Turn such superpixels into bands along the colour."""

from typing import Any

import numpy as np

from segmenter.labels.borders import settle
from segmenter.labels.components import core_means, core_sums, number_sets, relabel, root, squared_gap, unite
from segmenter.labels.neighbours import touching
from segmenter.runtime.arrays import row_lengths
from segmenter.runtime.jit import kernel

BAND_PASSES = 6
"""Enough for a border to cross most of a cell."""
BAND_SMOOTHNESS = 0.5


@kernel
def _join_alike(ends: Any, colors: Any, areas: Any, tolerance: float, parents: Any) -> None:
    for i in range(len(ends)):
        a, b = root(parents, np.int64(ends[i, 0])), root(parents, np.int64(ends[i, 1]))
        if a != b and squared_gap(colors[a], colors[b]) <= tolerance**2:
            joined = unite(parents, a, b)
            total = areas[a] + areas[b]
            other = a + b - joined
            for channel in range(3):
                colors[joined, channel] += (colors[other, channel] - colors[joined, channel]) * (areas[other] / total)
            areas[joined] = total


def form_bands(
    superpixels: np.ndarray, lab: np.ndarray, blends: np.ndarray, soft_rgb: np.ndarray, tolerance: float
) -> int:
    """Join touching superpixels within `tolerance` in colour, then let the remaining borders follow colour.

    Works in place, and returns the highest superpixel + 1. `soft_rgb` is the picture with its noise blurred away.
    """
    count = int(superpixels.max()) + 1
    colors, areas = core_means(core_sums(superpixels, count, lab, blends))
    ends = touching(superpixels, count)
    first, second = ends.T
    gaps = row_lengths(colors.take(first, axis=0) - colors.take(second, axis=0))
    close = np.flatnonzero((gaps <= 2 * tolerance) & (areas[first] > 0) & (areas[second] > 0))
    bands = np.arange(count, dtype=np.int32)
    _join_alike(ends[close[np.argsort(gaps[close], kind="stable")]], colors, areas.copy(), tolerance, bands)
    count = number_sets(bands)
    relabel(superpixels, bands, superpixels)

    # Other superpixels count as transparent for now, so that their borders stay put.
    wide = relabel(superpixels, np.where(np.bincount(bands) > 2, np.arange(count), 0))
    settle(wide, soft_rgb, count, BAND_PASSES, stride=2, smoothness=BAND_SMOOTHNESS)
    np.copyto(superpixels, wide, where=wide > 0)
    return count
