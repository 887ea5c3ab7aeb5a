"""How much each pixel draws the eye, by the usual cues of salient object detection that need no model.

They are centre-surround contrast in a* and b*, nearness to the middle, and the compactness of the pixel's hue.
"""

import math

import cv2
import numpy as np

CENTRE, SURROUND = 0.005, 0.04
"""The deviations of the two blurs, as shares of the side of a square of the picture's area."""
HALF_CONTRAST = 9.0
"""In CIELAB units: a pixel this unlike its surround counts half."""
HALF_OFFSET = 0.85
"""So does one this far from the middle, where the picture's sides lie at 1,"""
HALF_SPREAD = 0.5
"""and one whose hue is scattered this widely."""
HUE_CELL, HUE_CELLS = 2.0, 128
HUE_BANDWIDTH = 4.0
"""In CIELAB units: the grid over a* and b* on which the spread is measured, and how far hues count as the same."""
_TINY = 1e-12


def fading(values: np.ndarray, half: float) -> np.ndarray:
    """Fall smoothly from 1 to 0. A hard threshold would let a slightly changed copy give another palette."""
    return 1 / (1 + np.square(np.square(values / half)))


def _contrast(lab: np.ndarray, opacity: np.ndarray) -> np.ndarray:
    covered = cv2.merge([opacity, lab[..., 1] * opacity, lab[..., 2] * opacity])
    side = math.sqrt(opacity.size)
    centre, surround = (cv2.GaussianBlur(covered, (0, 0), side * share) for share in (CENTRE, SURROUND))
    a, b = (centre[..., i] / (centre[..., 0] + _TINY) - surround[..., i] / (surround[..., 0] + _TINY) for i in (1, 2))
    return np.sqrt(a * a + b * b)


def _spread(lab: np.ndarray, weights: np.ndarray, x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Return for each pixel the standard deviation of the places of the pixels that have about its a* and b*."""
    a, b = ((lab[..., axis] / HUE_CELL + HUE_CELLS / 2).astype(np.intp).clip(0, HUE_CELLS - 1) for axis in (1, 2))
    cells = a * HUE_CELLS + b

    def summed(values: np.ndarray) -> np.ndarray:
        sums = np.bincount(cells.ravel(), values.ravel(), HUE_CELLS**2).reshape(HUE_CELLS, HUE_CELLS)
        return cv2.GaussianBlur(sums, (0, 0), HUE_BANDWIDTH / HUE_CELL).ravel()

    total = summed(weights) + _TINY
    mean_x, mean_y, mean_square = (summed(weights * moment) / total for moment in (x, y, x * x + y * y))
    return np.sqrt(np.maximum(mean_square - mean_x**2 - mean_y**2, 0)).astype(np.float32)[cells]


def salience_of(lab: np.ndarray, opacity: np.ndarray) -> np.ndarray:
    """Take float32 (H, W, 3) and (H, W), and return (H, W) in 0..1."""
    opacity = opacity.astype(np.float32)
    y, x = np.ix_(*(np.linspace(-1, 1, length, dtype=np.float32) for length in opacity.shape))
    striking = 1 - fading(_contrast(lab, opacity), HALF_CONTRAST)
    central = fading(np.sqrt(x * x + y * y), HALF_OFFSET)
    return striking * central * fading(_spread(lab, opacity, x, y), HALF_SPREAD)
