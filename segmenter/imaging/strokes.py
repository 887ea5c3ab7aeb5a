"""Draw a person's stroke into a plane of any size."""

import itertools
from collections.abc import Sequence

import cv2
import numpy as np

_FRACTION_BITS = 4
THINNEST = 0.75
"""A stroke with a smaller radius, in the plane's pixels, is a line of single pixels."""


def draw_stroke(plane: np.ndarray, points: Sequence[Sequence[float]] | np.ndarray, radius: float, value: int) -> None:
    """`points` are x and y in the plane, whose pixel 0 runs from 0 to 1. A single one makes a dot."""
    path = np.array([*points, points[-1]], float)
    if radius < THINNEST:
        cv2.polylines(plane, [np.floor(path).astype(np.int32)], False, value)
        return
    fine = np.rint((path - 0.5) * 2**_FRACTION_BITS).astype(int).tolist()
    for start, end in itertools.pairwise(fine):
        cv2.line(plane, start, end, value, max(2, round(2 * radius - 1)), cv2.LINE_8, _FRACTION_BITS)
