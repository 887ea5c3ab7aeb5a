"""Find the pixels that are only a blend of the colours on the two sides of an edge."""

from typing import Any

import numpy as np

from segmenter.labels.components import squared_gap
from segmenter.labels.topology import four_neighbours
from segmenter.runtime.arrays import summed_over_rows
from segmenter.runtime.jit import helper, kernel
from segmenter.runtime.lanes import LANES, differences, lowest_bit

LAB_CONTRAST = 12.0
RGB_CONTRAST = 30.0
"""The difference across a pixel above which it may be a blend."""
LEAST_MIX = 0.06
"""A blend's shares of its two sides have at least this product, which is about 6% of one and 94% of the other."""
LONGEST_DETOUR = 1.1
"""The way from one side's colour through a halo's to the other's is at most so many times the straight one."""
FLAT_SIDES = 0.03
"""The squared steps beside a crisp edge stay below this share of the one across it."""
PIXELS_PER_SOFTNESS = 400
"""An edge may be a pixel wider for so many along the picture's long side."""
MOST_ASKED = 2**18
"""Of a larger picture, about so many pixels are tested."""
f32, u64 = np.float32, np.uint64


@helper
def is_between(before: Any, color: Any, after: Any, contrast: float) -> Any:
    across = between = f32(0)
    for channel in range(3):
        rise = f32(color[channel]) - f32(before[channel])
        rest = f32(after[channel]) - f32(color[channel])
        across += (rise + rest) * (rise + rest)
        between += rise * rest
    return (across > f32(contrast**2)) & (between > f32(LEAST_MIX) * across)


@kernel
def _mark(lab: Any, blends: Any) -> None:
    height, width = blends.shape
    for y in range(height):
        for x in range(width):
            left, above, right, below = four_neighbours(y, x, height, width)
            sideways = is_between(lab[left], lab[y, x], lab[right], LAB_CONTRAST)
            blends[y, x] = sideways | is_between(lab[above], lab[y, x], lab[below], LAB_CONTRAST)


def mark_blends(lab: np.ndarray) -> np.ndarray:
    """Mark the pixels whose colour lies well between those of two opposite neighbours."""
    blends = np.empty(lab.shape[:2], np.bool_)
    _mark(lab, blends)
    return blends


@helper
def _is_blend_along(labels: Any, rgb: Any, y: int, x: int, down: int, right: int) -> bool:
    before = u64(max(y - down, 0)), u64(max(x - right, 0))
    after = u64(min(y + down, len(labels) - 1)), u64(min(x + right, labels.shape[1] - 1))
    is_mixed = is_between(rgb[before], rgb[u64(y), u64(x)], rgb[after], RGB_CONTRAST)
    return is_mixed and labels[before] != 0 and labels[after] != 0


@helper
def _is_blend(labels: Any, rgb: Any, y: int, x: int, soft: int) -> bool:
    if _is_blend_along(labels, rgb, y, x, 0, 1) or _is_blend_along(labels, rgb, y, x, 1, 0):
        return True
    return soft > 1 and (_is_blend_along(labels, rgb, y, x, 0, soft) or _is_blend_along(labels, rgb, y, x, soft, 0))


@kernel
def _count(labels: Any, rgb: Any, top: int, bottom: int, stride: int, soft: int, counts: Any) -> None:
    """Each row starts at another place, so that no line of the picture is missed."""
    for y in range(top, bottom):
        for x in range(y % stride, labels.shape[1], stride):
            counts[labels[y, x], np.int64(_is_blend(labels, rgb, y, x, soft))] += 1


def blend_shares(labels: np.ndarray, rgb: np.ndarray, count: int) -> np.ndarray:
    """Return the share of each label's pixels that are blends, on crisp edges or on a large picture's softer ones."""
    stride = 1 + labels.size // MOST_ASKED
    soft = max(1, max(labels.shape) // PIXELS_PER_SOFTNESS)

    def add(top: int, bottom: int, counts: np.ndarray) -> None:
        _count(labels, rgb, top, bottom, stride, soft, counts)

    counts = summed_over_rows(add, labels.shape, (count, 2))
    return counts[:, 1] / np.maximum(counts.sum(axis=1), 1)


@helper
def _side_of_edge(labels: Any, rgb: Any, y: int, x: int, down: int) -> int:
    """If the pixel is a third label on a crisp edge between two flat areas, return the nearer one's. Otherwise 0."""
    right = 1 - down
    before, after = (y - 2 * down, x - 2 * right), (y + 2 * down, x + 2 * right)
    behind, beyond = (y - 3 * down, x - 3 * right), (y + 3 * down, x + 3 * right)
    first, last = labels[before], labels[after]
    if (first == last) | (labels[behind] != first) | (labels[beyond] != last):
        return 0
    if first == 0 or last == 0 or not is_between(rgb[before], rgb[y, x], rgb[after], RGB_CONTRAST):
        return 0
    to_first = squared_gap(rgb[y, x], rgb[before])
    to_last = squared_gap(rgb[y, x], rgb[after])
    across = squared_gap(rgb[before], rgb[after])
    straight = np.sqrt(to_first) + np.sqrt(to_last) < LONGEST_DETOUR * np.sqrt(across)
    flat = squared_gap(rgb[behind], rgb[before]) + squared_gap(rgb[beyond], rgb[after]) < FLAT_SIDES * across
    return (first if to_first < to_last else last) if straight and flat else 0


@kernel
def find_halos(labels: Any, rgb: Any, top: int, bottom: int, changes: Any) -> int:
    """Write (y, x, label of the nearer side, own label) for the halo pixels of some rows, and return how many."""
    height, width = labels.shape
    count = 0
    for y in range(max(top, 3), min(bottom, height - 3)):
        above, row, below = labels[y - 2], labels[y], labels[y + 2]
        for block in range(3, width - 3, LANES):
            sideways = differences(row, row, block, 2) & differences(row, row, block - 2, 2)
            upright = differences(row, above, block, 0) & differences(row, below, block, 0)
            suspects = (sideways | upright) & (1 << min(LANES, width - 3 - block)) - 1
            while suspects:
                lane = lowest_bit(suspects)
                suspects &= suspects - 1
                x, side = block + lane, 0
                if row[x] != 0 and sideways >> lane & 1:
                    side = _side_of_edge(labels, rgb, y, x, 0)
                if row[x] != 0 and side == 0 and upright >> lane & 1:
                    side = _side_of_edge(labels, rgb, y, x, 1)
                if side:
                    changes[count, 0], changes[count, 1], changes[count, 2], changes[count, 3] = y, x, side, row[x]
                    count += 1
    return count
