"""Rectangular parts of a picture or a plane, at its own size or another."""

import cv2
import numpy as np

from segmenter.imaging.picture import Picture

Box = tuple[slice, slice]
"""Rows and columns."""
Pair = tuple[float, float]


def part_of(picture: Picture, box: Box) -> Picture:
    alpha = None if picture.alpha is None else np.ascontiguousarray(picture.alpha[box])
    return Picture(np.ascontiguousarray(picture.rgb[box]), alpha)


def resized(image: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    how = cv2.INTER_AREA if shape[0] < image.shape[0] or shape[1] < image.shape[1] else cv2.INTER_LINEAR
    return cv2.resize(image, shape[1::-1], interpolation=how)


def resized_nearest(image: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """Resize without blending, as labels and masks need."""
    return cv2.resize(image, shape[1::-1], interpolation=cv2.INTER_NEAREST_EXACT)


def interpolated(image: np.ndarray, corner: Pair, step: Pair, size: tuple[int, int]) -> np.ndarray:
    """Return a grid of pixels that are `step` wide and high, from `corner` on. Each pair is (x, y)."""
    (left, top), (across, down) = corner, step
    to_source = np.array([[across, 0, left + across / 2 - 0.5], [0, down, top + down / 2 - 0.5]])
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    return cv2.warpAffine(image, to_source, size, flags=flags, borderMode=cv2.BORDER_REPLICATE)


def enlarged_part(image: np.ndarray, shape: tuple[int, ...], box: Box) -> np.ndarray:
    """Return a part of what `resized` would give, without making the rest."""
    rows, columns = box
    down, across = image.shape[0] / shape[0], image.shape[1] / shape[1]
    size = columns.stop - columns.start, rows.stop - rows.start
    return interpolated(image, (columns.start * across, rows.start * down), (across, down), size)


def bounds(where: np.ndarray, margin: int = 0) -> Box:
    """Return the box around what is not 0, widened within the picture."""
    left, top, width, height = cv2.boundingRect(where.view(np.uint8))
    bottom = min(top + height + margin, where.shape[0])
    right = min(left + width + margin, where.shape[1])
    return np.s_[max(top - margin, 0) : bottom, max(left - margin, 0) : right]
