"""Find what a painter could not do but the picture needs, such as eyes or a pearl. The sheet prints those filled.

Lengths are in pixels. A loss is an area times the square of its error in CIELAB, weighted by the emphasis.
"""

import cv2
import numpy as np

from segmenter.emphasis.maps import plainness_of
from segmenter.export.numbers.paintable import measure
from segmenter.features.filters import resized
from segmenter.runtime import progress

LEAST_LOSS = 10000.0
"""With the area in square points."""
STRIKING = 26.0
"""In CIELAB units: the least error of a detail at a worth of 1."""
MOST_WORTH = 4.0
"""With more, the faint bands between the tones of a face would be filled too."""
REACH = 1.5
"""In points. A part that sticks out less from what is left of its colour is just a border that has moved."""
COMPACT = 8.0
"""In squares of its room: the largest area of a spot. A spot with few borders around it counts wherever it lies."""
MOST_DETAILS, MOST_FILLED = 80, 0.025
"""Their number, and their share of the drawing, so that the sheet stays one to paint."""


def _strays(labels: np.ndarray, painted: np.ndarray) -> np.ndarray:
    """Return how far each pixel lies from the nearest one that is painted in its own label."""
    distances = np.zeros(labels.shape, np.float32)
    for label in np.flatnonzero(np.bincount(labels[labels != painted])):
        progress.report()
        away = cv2.distanceTransform((painted != label).view(np.uint8), cv2.DIST_L2, cv2.DIST_MASK_5)
        np.copyto(distances, away, where=labels == label)
    return distances


def lost_details(
    labels: np.ndarray,
    painted: np.ndarray,
    lab: np.ndarray,
    weights: np.ndarray,
    needs: np.ndarray,
    point: float,
    *,
    sparingly: bool,
) -> np.ndarray:
    """Mark the small or thin parts of `labels` that `painted` lacks, and that would be missed.

    `weights` is each pixel's worth, and a point is so many pixels. `sparingly` keeps to the most striking few.
    """
    lost = measure(np.where((labels != painted) & (painted > 0), labels, 0))
    numbers, reach = lost.numbers.ravel(), REACH * point
    areas = np.bincount(numbers).clip(1)
    is_compact = areas < COMPACT * (lost.rooms + 1) ** 2
    alone = resized(plainness_of(labels), labels.shape) * is_compact[lost.numbers]
    errors = ((lab[:, None] - lab) ** 2).sum(axis=2)[labels, painted]
    losses = np.bincount(numbers, (errors * weights.clip(alone, MOST_WORTH)).ravel())

    sticks_out = np.bincount(numbers[_strays(labels, painted).ravel() >= reach], minlength=len(areas)) > 0
    is_small = (lost.owners > 0) & (lost.rooms < needs[lost.owners] + reach)
    is_detail = is_small & sticks_out & (losses >= LEAST_LOSS * point**2) & (losses >= STRIKING**2 * areas)
    if sparingly:
        best_first = np.flatnonzero(is_detail)[np.argsort(-(losses / areas)[is_detail], kind="stable")]
        is_detail[best_first[areas[best_first].cumsum() > MOST_FILLED * labels.size]] = False
        is_detail[best_first[MOST_DETAILS:]] = False
    return is_detail[lost.numbers]


def with_cramped_rests(painted: np.ndarray, is_filled: np.ndarray, needs: np.ndarray) -> np.ndarray:
    """Also mark the shapes that the filled ones leave no room for a number, like the white of an eye."""
    shapes = measure(painted * ~is_filled)
    return is_filled | ((shapes.owners > 0) & (shapes.rooms < needs[shapes.owners]))[shapes.numbers]
