"""Fill what a cut-out encloses, such as the white eyes of a cartoon on white."""

import cv2
import numpy as np

from segmenter.imaging.parts import bounds
from segmenter.imaging.picture import HALF_OPAQUE

SOFT_EDGE = 0.006
"""In shares of the cut-out's length: the outer edge keeps its softness so far inward."""
LEAST_SOFT_EDGE = 3
"""In pixels."""
_OUTSIDE = 2


def without_holes(matte: np.ndarray) -> np.ndarray:
    """Return new uint8 alpha, solid wherever the outer edge encloses it. A gap that reaches the frame stays open."""
    filled = matte.copy()
    if matte.max() <= HALF_OPAQUE:
        return filled
    part = filled[bounds(matte > HALF_OPAQUE)]
    sides = np.pad((part > HALF_OPAQUE).view(np.uint8), 1)
    cv2.floodFill(sides, None, (0, 0), _OUTSIDE)
    holes = (sides == 0).view(np.uint8)
    reach = max(round(SOFT_EDGE * max(part.shape)), LEAST_SOFT_EDGE)
    square = np.ones((2 * reach + 1,) * 2, np.uint8)
    inner = cv2.dilate((sides == _OUTSIDE).view(np.uint8), square) == 0
    rims = cv2.dilate(holes, np.ones((3, 3), np.uint8)) > 0
    part[(inner | rims)[1:-1, 1:-1]] = 255
    return filled
