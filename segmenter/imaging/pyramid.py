"""Smaller copies of a picture. Colour hidden under zero alpha never reaches them."""

import math
from typing import Any

import cv2
import numpy as np

from segmenter.imaging.picture import Picture
from segmenter.runtime.jit import kernel
from segmenter.runtime.threads import for_rows

LARGEST_STEP = 2.5
"""A pyramid's level is at most so many times as wide as the one before."""
BLUR_REACH = 2.5
"""In sigmas: where the Gaussian is cut off."""


def spread(small: int, large: int) -> np.ndarray:
    """Return, for each of `large` positions along a side, which of `small` positions it falls in."""
    return ((2 * np.arange(large, dtype=np.int64) + 1) * small // (2 * large)).astype(np.int32)


def starts(small: int, large: int) -> np.ndarray:
    """Return the first large position within each small one, and then `large`."""
    return np.searchsorted(spread(small, large), np.arange(small + 1))


def scaled_shape(shape: tuple[int, int], scale: float) -> tuple[int, int]:
    """Return `shape` scaled down, or unchanged if `scale` is above 1."""
    return max(1, round(shape[0] * min(scale, 1))), max(1, round(shape[1] * min(scale, 1)))


def shape_within(shape: tuple[int, int], most_pixels: int) -> tuple[int, int]:
    """Return `shape` scaled down to about so many pixels, or unchanged if it has fewer."""
    return scaled_shape(shape, math.sqrt(most_pixels / math.prod(shape)))


@kernel
def _average_visible(rgb: Any, alpha: Any, rows: Any, columns: Any, small_rgb: Any, small_alpha: Any) -> None:
    for row in range(len(small_alpha)):
        for column in range(small_alpha.shape[1]):
            red = green = blue = total = count = 0
            for y in range(rows[row], rows[row + 1]):
                for x in range(columns[column], columns[column + 1]):
                    weight: Any = np.int64(alpha[y, x])
                    red += weight * rgb[y, x, 0]
                    green += weight * rgb[y, x, 1]
                    blue += weight * rgb[y, x, 2]
                    total += weight
                    count += 1
            small_alpha[row, column] = (total + count - 1) // count  # Rounded up: what is visible stays visible.
            for channel, value in enumerate((red, green, blue)):
                small_rgb[row, column, channel] = (value + total // 2) // max(total, 1)


def shrink(picture: Picture, shape: tuple[int, int]) -> Picture:
    """Average a picture down to `shape`. A small pixel is visible if any that `spread` maps to it is."""
    if shape == picture.shape:
        return picture
    if picture.alpha is None:
        return Picture(cv2.resize(picture.rgb, shape[::-1], interpolation=cv2.INTER_AREA))
    rows, columns = map(starts, shape, picture.shape)
    rgb, alpha = np.empty((*shape, 3), np.uint8), np.empty(shape, np.uint8)
    for_rows(lambda a, b: _average_visible(picture.rgb, picture.alpha, rows[a:], columns, rgb[a:b], alpha[a:b]), shape)
    return Picture(rgb, alpha)


@kernel
def _halve_rows(rgb: Any, rows: Any, columns: Any, line: Any, small: Any) -> None:
    """Both pictures have their channels along their rows. `rows` and `columns` say where each small pixel starts."""
    for y in range(len(small)):
        upper, lower, target = rgb[rows[y]], rgb[rows[y + 1] - 1], small[y]
        for i in range(len(line)):
            line[i] = np.uint16(upper[i]) + np.uint16(lower[i])
        for x in range(len(columns) - 1):
            left, right = np.uint64(3 * columns[x]), np.uint64(3 * columns[x + 1] - 3)
            for channel in (np.uint64(0), np.uint64(1), np.uint64(2)):
                target[np.uint64(3 * x) + channel] = (line[left + channel] + line[right + channel] + 2) >> 2


def _halved(picture: Picture) -> Picture:
    """OpenCV is as quick only where both sides are even."""
    shape = (picture.shape[0] + 1) // 2, (picture.shape[1] + 1) // 2
    if picture.alpha is not None:
        return shrink(picture, shape)
    rows, columns = map(starts, shape, picture.shape)
    rgb = picture.rgb.reshape(len(picture.rgb), -1)
    small = np.empty((shape[0], 3 * shape[1]), np.uint8)
    for_rows(lambda a, b: _halve_rows(rgb, rows[a:], columns, np.empty(rgb.shape[1], np.uint16), small[a:b]), shape)
    return Picture(small.reshape(*shape, 3))


def pyramid(picture: Picture, shape: tuple[int, int]) -> list[Picture]:
    """Return copies from `shape` up to the picture itself, each about twice as wide as the one before."""
    levels = [picture]
    while max(levels[-1].shape) > LARGEST_STEP * max(shape):
        levels.append(_halved(levels[-1]))
    if levels[-1].shape != shape:
        levels.append(shrink(levels[-1], shape))
    return levels[::-1]


def sample(picture: Picture, most_pixels: int) -> Picture:
    """Pick evenly spaced pixels. Unlike averaging, this invents no colour."""
    shape = shape_within(picture.shape, most_pixels)
    if shape == picture.shape:
        return picture
    rows, columns = map(spread, picture.shape, shape)
    rgb = picture.rgb[rows].take(columns, axis=1)
    if picture.alpha is None:
        return Picture(rgb)
    alpha = picture.alpha[rows].take(columns, axis=1)
    return Picture(rgb, alpha) if alpha.any() else shrink(picture, shape)


def blur(image: np.ndarray, sigma: float) -> np.ndarray:
    size = 2 * math.ceil(BLUR_REACH * sigma) + 1
    return cv2.GaussianBlur(image, (size, size), sigma, borderType=cv2.BORDER_REPLICATE)


def nearest_visible(values: np.ndarray, visible: np.ndarray) -> np.ndarray:
    """Give each pixel the value of the nearest visible one, if there is any."""
    if visible.all() or not visible.any():
        return values
    hidden = (~visible).view(np.uint8)
    _, nearest = cv2.distanceTransformWithLabels(hidden, cv2.DIST_L2, 3, labelType=cv2.DIST_LABEL_PIXEL)
    return values[visible][nearest - 1]


def filled(picture: Picture) -> np.ndarray:
    """Return the RGB values, with each transparent pixel taking the colour of the nearest visible one."""
    return picture.rgb if picture.alpha is None else nearest_visible(picture.rgb, picture.alpha > 0)


def opacity(picture: Picture) -> np.ndarray:
    """Return the alpha channel, also for an opaque picture."""
    return np.full(picture.shape, 255, np.uint8) if picture.alpha is None else picture.alpha
