"""Restrict a picture to a mask or a rectangle."""

import numbers

import numpy as np

from segmenter.errors import SegmenterError, SettingError
from segmenter.imaging.picture import Picture
from segmenter.imaging.pyramid import opacity

Rectangle = tuple[int, int, int, int]
"""Left, top, width and height, in pixels."""


def _box(rect: Rectangle, shape: tuple[int, int]) -> tuple[slice, slice]:
    if np.shape(rect) != (4,) or not all(isinstance(number, numbers.Integral) for number in rect):
        raise SettingError(f"rect must be four whole numbers: left, top, width and height, not {rect!r:.40}.")
    left, top, width, height = rect
    if min(left, top) < 0 or min(width, height) < 1 or left + width > shape[1] or top + height > shape[0]:
        raise SettingError(
            f"rect {left},{top},{width},{height} does not lie within the {shape[1]} x {shape[0]} image. "
            "Give left, top, width and height in pixels."
        )
    return np.s_[top : top + height, left : left + width]


def select(picture: Picture, mask: np.ndarray | None, rect: Rectangle | None) -> tuple[Picture, tuple[slice, slice]]:
    """Return the rectangle's part of the picture, transparent where the mask is 0, and where that part lies."""
    box = np.s_[:, :] if rect is None else _box(rect, picture.shape)
    alpha = picture.alpha
    if mask is not None:
        if np.shape(mask) != picture.shape:
            raise SegmenterError(
                f"The mask has shape {np.shape(mask)}, the image {picture.shape}. Pass an array like it."
            )
        alpha = opacity(picture) * (np.asarray(mask) != 0)
    if alpha is not None and not alpha[box].any():
        raise SegmenterError("The mask or rectangle holds no visible pixel. Choose another part of the image.")
    return Picture(
        np.ascontiguousarray(picture.rgb[box]), None if alpha is None else np.ascontiguousarray(alpha[box])
    ), box
