"""Find the pixels that are only a blend of the colours on the two sides of an edge."""

from typing import Any

import numpy as np

from segmenter.jit import helper, kernel
from segmenter.regions.topology import four_neighbours

LAB_CONTRAST = 12.0
RGB_CONTRAST = 30.0
"""The difference across a pixel above which it may be a blend."""
f32 = np.float32


@helper
def _is_between(before: Any, color: Any, after: Any, contrast: float) -> bool:
    across = between = f32(0)
    for channel in range(3):
        rise, rest = f32(color[channel]) - f32(before[channel]), f32(after[channel]) - f32(color[channel])
        across += (rise + rest) * (rise + rest)
        between += rise * rest
    return (across > f32(contrast**2)) & (between > f32(0.06) * across)


@kernel
def _mark(lab: Any, blends: Any) -> None:
    height, width = blends.shape
    for y in range(height):
        for x in range(width):
            left, above, right, below = four_neighbours(y, x, height, width)
            sideways = _is_between(lab[left], lab[y, x], lab[right], LAB_CONTRAST)
            blends[y, x] = sideways | _is_between(lab[above], lab[y, x], lab[below], LAB_CONTRAST)


def mark_blends(lab: np.ndarray) -> np.ndarray:
    """Mark the pixels whose colour lies well between those of two opposite neighbours."""
    blends = np.empty(lab.shape[:2], np.bool_)
    _mark(lab, blends)
    return blends


@kernel
def _count(labels: Any, rgb: Any, suspects: Any, counts: Any) -> None:
    height, width = labels.shape
    for y in range(height):
        for x in range(width):
            if suspects[np.uint32(labels[y, x])]:
                sides, blend = four_neighbours(y, x, height, width), False
                for before, after in ((sides[0], sides[2]), (sides[1], sides[3])):
                    if labels[before] and labels[after]:
                        blend |= _is_between(rgb[before], rgb[y, x], rgb[after], RGB_CONTRAST)
                counts[labels[y, x]] += blend


def count_blends(labels: np.ndarray, rgb: np.ndarray, suspects: np.ndarray) -> np.ndarray:
    """Return how many pixels of each suspect label are blends."""
    counts = np.zeros(len(suspects), np.int64)
    _count(labels, rgb, suspects, counts)
    return counts
