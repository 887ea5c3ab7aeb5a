"""Trace each border between two labels once, so that both neighbours get the very same curve.

Coordinates are (x, y) of pixel corners. A chain runs from junction to junction, or round a loop.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import cv2
import numpy as np

from segmenter.runtime.jit import kernel

_STEPS = np.array([(1, 0), (0, 1), (-1, 0), (0, -1)])
_JUNCTION = 16
_SLACK = 0.4
"""How far a border may slide towards a pixel's centre. Below a half, every pixel stays on its own side."""
_CORNER_RUN = 4
"""A turn between two straight runs this long is a true corner."""


class Chain(NamedTuple):
    points: np.ndarray  # (n, 2), smoothed and simplified
    right: int  # the label on each side, going forwards
    left: int


def _ways(padded: np.ndarray) -> np.ndarray:
    """Return, for each pixel corner, a bit for each direction in which a border leaves, and the junction bit."""
    flat, upright = (padded[:-1] != padded[1:]).view(np.uint8), (padded[:, :-1] != padded[:, 1:]).view(np.uint8)
    sides = flat[:, 1:], upright[1:], flat[:, :-1], upright[:-1]
    junction = sides[0] + sides[1] + sides[2] + sides[3] > 2
    junction[:: len(junction) - 1, :: junction.shape[1] - 1] = True
    return sides[0] | sides[1] << 1 | sides[2] << 2 | sides[3] << 3 | junction.view(np.uint8) << 4


@kernel
def _walk(ways: Any, corners: Any, ends: Any) -> int:
    """Use up the borders in `ways`, writing the corners passed and where each chain ends. Return the chain count."""
    used = chains = 0
    for loops in (False, True):
        for top in range(ways.shape[0]):
            for left in range(ways.shape[1]):
                while ways[top, left] & 15 and (loops or ways[top, left] & _JUNCTION):
                    x, y, first = left, top, used
                    corners[used, 0], corners[used, 1] = x, y
                    while used == first or (ways[y, x] & 15 and not ways[y, x] & _JUNCTION):
                        way = 0
                        while not ways[y, x] >> way & 1:
                            way += 1
                        ways[y, x] ^= 1 << way
                        x, y = x + _STEPS[way, 0], y + _STEPS[way, 1]
                        ways[y, x] ^= 1 << (way ^ 2)
                        used += 1
                        corners[used, 0], corners[used, 1] = x, y
                    used += 1
                    ends[chains] = used
                    chains += 1
    return chains


@kernel
def _is_corner(corners: Any, i: int) -> bool:
    run = min(_CORNER_RUN, i, len(corners) - 1 - i)
    x, y = corners[i, 0], corners[i, 1]
    before_x, before_y = abs(corners[i - run, 0] - x), abs(corners[i - run, 1] - y)
    after_x, after_y = abs(corners[i + run, 0] - x), abs(corners[i + run, 1] - y)
    return run >= 2 and ((before_x == run and after_y == run) or (before_y == run and after_x == run))


@kernel
def _relax(corners: Any, points: Any, limits: Any) -> int:
    """Write a point for each pixel side, and for each true corner, then pull the line taut within its slack."""
    count = 0
    for i in range(len(corners)):
        fixed = i == 0 or i == len(corners) - 1 or _is_corner(corners, i)
        for ahead in range(0 if fixed else 1, 2 if i + 1 < len(corners) else 1):
            for axis in range(2):
                here, there = corners[i, axis], corners[i + ahead, axis]
                slack = _SLACK if ahead and here == there else 0.0
                points[count, axis] = (here + there) / 2
                limits[count, axis], limits[count, 2 + axis] = points[count, axis] - slack, points[count, axis] + slack
            count += 1
    for _ in range(12):
        for i in range(1, count - 1):
            for axis in range(2):
                middle = (points[i - 1, axis] + points[i + 1, axis]) / 2
                points[i, axis] = min(max(middle, limits[i, axis]), limits[i, 2 + axis])
    return count


def trace_borders(labels: np.ndarray) -> Iterator[Chain]:
    """Yield every border of a label map. Beyond the frame lies label 0."""
    padded = np.pad(labels, 1)
    ways = _ways(padded)
    length = np.count_nonzero(ways & 1) + np.count_nonzero(ways & 2)
    if not length:
        return
    corners, ends = np.empty((2 * length, 2), np.int32), np.empty(length, np.int64)
    ends = ends[: _walk(ways, corners, ends)]
    # Simplify as far as keeps about 99% of the pixels on their side.
    tolerance = float(np.clip(0.025 * labels.size / length, 0.12, 0.45 + max(labels.shape) / 4000))
    for chain in np.split(corners, ends)[:-1]:
        points, limits = np.empty((2 * len(chain), 2), np.float32), np.empty((2 * len(chain), 4), np.float32)
        points = points[: _relax(chain, points, limits)]
        halves = (points[: len(points) // 2 + 1], points[len(points) // 2 :]) if (chain[0] == chain[-1]).all() else ()
        parts = [cv2.approxPolyDP(part, tolerance, False)[:, 0] for part in halves or (points,)]
        (x, y), (u, v) = chain[:2].tolist()
        right, left = (padded[(y + v + 1 + side * (u - x)) // 2, (x + u + 1 - side * (v - y)) // 2] for side in (1, -1))
        yield Chain(np.concatenate([parts[0], *(part[1:] for part in parts[1:])]).astype(float), int(right), int(left))
