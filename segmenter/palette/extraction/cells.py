"""Gather an averaged picture's colours into small cells, each pixel counted by how like its neighbours it is."""

from typing import Any, NamedTuple

import numpy as np

from segmenter.features.cells import gather_colors
from segmenter.labels.components import squared_gap
from segmenter.palette.extraction.salience import fading
from segmenter.palette.extraction.tuning import TUNED, Tuning
from segmenter.runtime.jit import helper, kernel
from segmenter.runtime.threads import for_chunks

MOST_CELLS = 2000
FINEST_CELL = 1.0
"""In CIELAB units."""
BLEND_REACH = 3
BLEND_WEIGHT = 0.5
"""The sides of an edge are read so many pixels away, and their squared distance counts by this factor."""
NEGLIGIBLE = 0.1
"""A pixel that would count less than this does not count at all, unless no pixel would."""
_ROWS_PER_CHUNK = 32
_NEIGHBOURS = tuple((down, right) for down in (-1, 0, 1) for right in (-1, 0, 1) if down or right)


class Colors(NamedTuple):
    """A picture's colours as weighted points."""

    lab: np.ndarray
    weights: np.ndarray  # shares of the picture, without its specks and the blends on its edges
    patches: np.ndarray  # the part of those that lies in even patches of one paint
    salient: np.ndarray  # and the part that draws the eye

    def where(self, chosen: np.ndarray) -> "Colors":
        return Colors(*(field[chosen] for field in self))


def joined(parts: list[Colors]) -> Colors:
    return Colors(*map(np.concatenate, zip(*parts, strict=True)))


@helper
def _reflected(place: int, length: int) -> int:
    return max(min(abs(place), 2 * (length - 1) - place), 0) if length > BLEND_REACH else min(max(place, 0), length - 1)


@helper
def _betweenness(lab: Any, visible: Any, y: int, x: int, down: int, right: int) -> Any:
    """Return the product of the steps from one side to a pixel and on to the other. It is large only in a blend."""
    height, width = visible.shape
    before = _reflected(y - down, height), _reflected(x - right, width)
    after = _reflected(y + down, height), _reflected(x + right, width)
    product = np.float32(0)
    for axis in range(3):
        product += (lab[y, x, axis] - lab[before][axis]) * (lab[after][axis] - lab[y, x, axis])
    return product * np.float32(visible[before] and visible[after])


@kernel
def _measure_unrest(lab: Any, visible: Any, top: int, bottom: int, unrest: Any) -> None:
    height, width = visible.shape
    for y in range(top, bottom):
        for x in range(width):
            first = second = third = np.float32(1e30)
            for down, right in _NEIGHBOURS:
                v = np.uint64(_reflected(y + down, height))
                u = np.uint64(_reflected(x + right, width))
                gap = squared_gap(lab[y, x], lab[v, u]) * np.float32(visible[v, u])
                third = min(third, max(second, gap))
                second = min(second, max(first, gap))
                first = min(first, gap)
            for down, right in ((0, BLEND_REACH), (BLEND_REACH, 0)):
                third = max(third, np.float32(BLEND_WEIGHT) * _betweenness(lab, visible, y, x, down, right))
            unrest[y, x] = np.sqrt(third)


def unrest_of(lab: np.ndarray, visible: np.ndarray) -> np.ndarray:
    """Return each pixel's distance to the third most like of its eight neighbours. A hidden one counts as alike.

    A speck has no neighbour like it, and a blend on an edge has two. Any pixel of a patch has at least three.
    On a softer edge the neighbours are nearer, so there a pixel's distance from the two sides counts if it is more.
    """
    unrest = np.empty(visible.shape)
    for_chunks(lambda top, bottom: _measure_unrest(lab, visible, top, bottom, unrest), len(unrest), _ROWS_PER_CHUNK)
    return unrest


def pooled(colors: Colors) -> Colors:
    """Merge near colours until there are at most MOST_CELLS."""
    opaque = np.full((1, len(colors.lab)), 255, np.uint8)
    cells, _ = gather_colors(np.ascontiguousarray(colors.lab[None], np.float32), opaque, FINEST_CELL, MOST_CELLS)
    index = cells.index[0]
    weights = np.bincount(index, colors.weights)
    lab = np.stack([np.bincount(index, colors.weights * axis) / weights for axis in colors.lab.T], axis=1)
    return Colors(lab, weights, np.bincount(index, colors.patches), np.bincount(index, colors.salient))


def gather(
    lab: np.ndarray, shares: np.ndarray, unrest: np.ndarray, salience: np.ndarray, tuning: Tuning = TUNED
) -> Colors:
    """Each argument has a row for each pixel that counts."""
    clean = fading(unrest, tuning.speck_unrest)
    clean = clean - NEGLIGIBLE if clean.max() > NEGLIGIBLE else clean
    patches = np.minimum(fading(unrest, tuning.patch_unrest), clean)
    return pooled(Colors(lab, shares * clean, shares * patches, shares * clean * salience).where(clean > 0))
