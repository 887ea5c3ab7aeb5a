"""Fill what a cut-out encloses, such as the white eyes of a cartoon on white."""

import cv2
import numpy as np

from segmenter.imaging.parts import bounds
from segmenter.imaging.picture import HALF_OPAQUE
from segmenter.settings.cutouts import DROP

SOFT_EDGE = 0.006
"""In shares of the cut-out's length: an edge that stays keeps its softness so far inward."""
LEAST_SOFT_EDGE = 3
"""In pixels."""


def without_holes(matte: np.ndarray, marks: np.ndarray) -> np.ndarray:
    """Return new uint8 alpha, solid wherever the outer edge encloses it.

    A gap stays open if it reaches the frame or holds a drop mark.
    """
    filled = matte.copy()
    if matte.max() <= HALF_OPAQUE:
        return filled
    box = bounds(matte > HALF_OPAQUE)
    part = filled[box]
    clear = np.pad(part <= HALF_OPAQUE, 1, constant_values=True)
    count, gaps = cv2.connectedComponents(clear.view(np.uint8), connectivity=4)
    stays = np.zeros(count, np.bool_)
    stays[gaps[0, 0]] = stays[gaps[1:-1, 1:-1][marks[box] == DROP]] = True
    open_gaps = clear & stays[np.asarray(gaps, np.int32)]
    reach = max(round(SOFT_EDGE * max(part.shape)), LEAST_SOFT_EDGE)
    inner = cv2.dilate(open_gaps.view(np.uint8), np.ones((2 * reach + 1,) * 2, np.uint8)) == 0
    holes = cv2.dilate((clear & ~open_gaps).view(np.uint8), np.ones((3, 3), np.uint8)) > 0
    part[((inner | holes) & ~open_gaps)[1:-1, 1:-1]] = 255
    return filled
