"""Follow hair and fur further than the border's band does.

Where the first alpha is ragged or soft, broad marks are drawn on both sides, as a person would paint them. A network
that has learned from true mattes then guesses the alpha between them. Lengths are in pixels of a picture 481 long.
"""

import cv2
import numpy as np

from segmenter.cutout.matting import border
from segmenter.cutout.matting.band import BAND_FEATURES, NEIGHBOURS, Rough, between_marks, distance_to
from segmenter.imaging.parts import Box, bounds
from segmenter.imaging.picture import HALF_OPAQUE
from segmenter.imaging.pyramid import blur
from segmenter.networks.dense import Network
from segmenter.settings.cutouts import DROP, KEEP

LEAST_SIDE = 600
"""In a shorter picture, single hairs are lost anyway, and the band holds what is left of them."""
INWARD, OUTWARD = 13, 22
"""How far the marks stay from the first alpha's edge."""
OUTLINE, STRETCH = 2, 6
"""The sigmas that smooth the outline, and over which its width is averaged."""
FUZZY = 2.0
"""In the picture's own pixels: an edge that is wider than this may be hair."""
LEAST_OUTLINE = 0.003
"""Added to the density of the outline, so that a width is defined everywhere."""
HAZE = 5
"""Alpha this near to 0 or to 255 counts as that."""
WISP_FEATURES = (*BAND_FEATURES, "first alpha", "first alpha, around", "width of the edge")
f32 = np.float32


def _edge_widths(alpha: np.ndarray, unit: float) -> tuple[np.ndarray, np.ndarray]:
    """Return the smoothed outline, and the soft pixels for each unit of its length. A ragged edge has more of them."""
    inside = (blur(alpha, OUTLINE * unit) > HALF_OPAQUE).view(np.uint8)
    outline = cv2.morphologyEx(inside, cv2.MORPH_GRADIENT, NEIGHBOURS)  # It is two pixels wide.
    shares = alpha * f32(1 / 255)
    soft, length = (blur(plane, STRETCH * unit) for plane in (4 * shares * (1 - shares), outline * f32(0.5)))
    return outline > 0, soft / (length + f32(LEAST_OUTLINE))


def around_wisps(
    rgb: np.ndarray, superpixels: np.ndarray, marks: np.ndarray, alpha: np.ndarray, unit: float
) -> tuple[Rough, Box] | None:
    """Return the part that may hold hair, with all else in it marked, and where that lies. None if there is none."""
    outline, widths = _edge_widths(alpha, unit)
    open_to_change = (marks == 0) & ~between_marks(marks, unit)[0]  # There, the band has done this work.
    fuzzy = outline & (widths > FUZZY) & open_to_change
    if not fuzzy.any():
        return None
    box = bounds(fuzzy, round(2 * OUTWARD * unit))
    rgb, superpixels, alpha, widths = (np.ascontiguousarray(one[box]) for one in (rgb, superpixels, alpha, widths))
    mask = alpha > HALF_OPAQUE
    free = (distance_to(alpha < 255 - HAZE) <= INWARD * unit) & (distance_to(alpha > HAZE) <= OUTWARD * unit)
    free &= (distance_to(fuzzy[box]) <= (OUTWARD + STRETCH) * unit) & open_to_change[box]
    if mask.all() or not mask.any() or not free.any():
        return None
    drawn = np.where(free, 0, np.where(mask, KEEP, DROP)).astype(np.uint8)
    shares = alpha * f32(1 / 255)
    chances = np.bincount(superpixels.ravel(), shares.ravel()) / np.maximum(np.bincount(superpixels.ravel()), 1)
    guides = [shares, blur(shares, OUTLINE * unit), np.log1p(widths)]
    return Rough(rgb, superpixels, drawn, mask, chances.astype(f32), unit, guides), box


def follow_wisps(alpha: np.ndarray, rough: Rough, box: Box, network: Network) -> np.ndarray:
    """Return new alpha. The rest is from `around_wisps`."""
    followed = alpha.copy()
    np.copyto(followed[box], border.tidy(border.settle(rough, network), rough), where=rough.marks == 0)
    return followed
