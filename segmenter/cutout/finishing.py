"""The last touches to a cut-out's alpha: fill holes, grow or shrink, feather, the hard brush, and invert."""

import cv2
import numpy as np

from segmenter.cutout.gestures import draw
from segmenter.cutout.holes import without_holes
from segmenter.imaging.parts import bounds
from segmenter.imaging.pyramid import blur
from segmenter.settings.cutouts import DROP, KEEP, MARK, TOUCH, CutOutEdits

SQUARE_SHARE = 0.41
"""An octagon stands for a disc: so much of its radius is grown by a square, and the rest by a diamond."""
_SQUARE, _DIAMOND = (cv2.getStructuringElement(shape, (3, 3)) for shape in (cv2.MORPH_RECT, cv2.MORPH_CROSS))


def grown(alpha: np.ndarray, pixels: int) -> np.ndarray:
    """Move the edge outward, or inward if `pixels` is below 0. It stays as soft as it was."""
    move = cv2.dilate if pixels > 0 else cv2.erode
    squares = round(SQUARE_SHARE * abs(pixels))
    return move(move(alpha, _SQUARE, iterations=squares), _DIAMOND, iterations=abs(pixels) - squares)


def finish(matte: np.ndarray, edits: CutOutEdits, shape: tuple[int, int]) -> np.ndarray:
    """Return new alpha. `matte` may be smaller than the picture, which has `shape`."""
    whole = np.s_[0 : shape[0], 0 : shape[1]]
    alpha = matte.copy()
    if edits.fill_holes:
        marks = [mark for mark in edits.marks if mark.tool == MARK]
        alpha = without_holes(matte, draw(np.zeros_like(matte), marks, whole))
    scale = matte.shape[1] / shape[1]
    outward = round(scale * (-edits.grow if edits.inverted else edits.grow))
    sigma = scale * edits.feather / 2
    if (outward or sigma) and alpha.any():
        near = bounds(alpha, abs(outward) + round(3 * sigma) + 2)
        part = grown(alpha[near], outward)
        alpha[near] = blur(part, sigma) if sigma else part
    touches = [gesture for gesture in edits.gestures if gesture.tool == TOUCH]
    draw(alpha, touches, whole, {KEEP: 255, DROP: 0})
    return np.invert(alpha, out=alpha) if edits.inverted else alpha
