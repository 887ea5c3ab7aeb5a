"""Tell the solid parts of a picture with transparency from its soft ones: shadows, glows and smoothed rims."""

import cv2
import numpy as np

from segmenter.imaging.picture import FAINT_ALPHA

SOLID = 0.9
"""A pixel with this share of a level's opacity has that level."""
STEEP = 0.3
"""So does one on the higher half of an edge across which opacity changes by this share of the level."""
LEAST_PLATEAU = 0.01
"""An even opacity below the top one is a level of its own if it fills this share of what is visible."""
CRISP_PLATEAU = 0.2
NEARLY = 12
"""But not if the pixels within NEARLY of it number this share of its own. Then it is the middle of a soft shadow."""
MOST_LEVELS = 4
_BAND_ROWS = 512
_NEIGHBOURS = np.ones((3, 3), np.uint8)


def _histogram(alpha: np.ndarray, where: np.ndarray) -> np.ndarray:
    counts = np.zeros(256, np.int64)
    for top in range(0, len(alpha), _BAND_ROWS):
        counts += np.bincount(alpha[top : top + _BAND_ROWS][where[top : top + _BAND_ROWS]], minlength=256)
    return counts


def _levels(alpha: np.ndarray, even: np.ndarray) -> list[int]:
    """Return the opacities of the solid parts, highest first."""
    counts, plateaus = _histogram(alpha, alpha > 0), _histogram(alpha, even)
    levels = [int(alpha.max())]
    for level in sorted(range(FAINT_ALPHA, 256), key=lambda level: -plateaus[level])[:MOST_LEVELS]:
        nearly = counts[level - NEARLY : level + NEARLY + 1].sum() - counts[level]
        crisp = plateaus[level] >= LEAST_PLATEAU * counts.sum() and nearly < CRISP_PLATEAU * counts[level]
        if crisp and all(abs(level - other) > NEARLY for other in levels):
            levels.append(level)
    return sorted(levels, reverse=True)


def solid_opacity(alpha: np.ndarray) -> np.ndarray:
    """Return uint8: the opacity of the solid part that each pixel belongs to, or 0 where there is none."""
    highest = cv2.dilate(alpha, _NEIGHBOURS)
    lowest = cv2.erode(alpha, _NEIGHBOURS)
    even = highest == lowest
    top, *others = _levels(alpha, even)
    solid = np.zeros_like(alpha)
    upper_half = highest - alpha <= alpha - lowest
    for level in reversed(others):
        near_plateau = cv2.dilate((even & (alpha == level)).view(np.uint8), _NEIGHBOURS, iterations=2) > 0
        solid[near_plateau & (alpha > level // 2)] = level
    steep = highest - lowest >= STEEP * top
    above_others = highest > solid + np.uint16(NEARLY)
    solid[((alpha >= SOLID * top) | (steep & upper_half)) & above_others] = top
    return solid
